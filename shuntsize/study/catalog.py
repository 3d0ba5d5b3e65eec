"""Everything that a study can choose from."""

from shuntsize.engine_catalog.engine import Engine
from shuntsize.fuel_models.locomotives import Locomotive, built_in_locomotives
from shuntsize.records import Record
from shuntsize.storage_catalog.built_in import StorageDensity, kne_densities
from shuntsize.storage_catalog.storage import Storage
from shuntsize.study.study import Study


class Catalog(Record):
    currency: str
    engines: tuple[Engine, ...]
    storage: tuple[Storage, ...]
    locomotives: tuple[Locomotive, ...]
    kne: tuple[StorageDensity, ...]


def catalog(study: Study | None = None) -> Catalog:
    """Return a study's engines and storage types, the locomotives, and the published matrix."""
    study = study or Study()
    return Catalog(
        currency=study.economics.currency,
        engines=study.engines,
        storage=study.storages,
        locomotives=built_in_locomotives(),
        kne=kne_densities(),
    )
