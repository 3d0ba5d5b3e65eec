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
    """Return a study's engines and storage types, the locomotives, and the published matrix.

    The old engine comes last, with its published curve. A sizing fits that to the duty's baseline.
    """
    study = study or Study()
    old = [study.old_engine_with(study.locomotive.fuel_curve)] * study.has_built_in_engines
    return Catalog(
        currency=study.economics.currency,
        engines=(*study.engines, *old),
        storage=study.storages,
        locomotives=built_in_locomotives(),
        kne=kne_densities(),
    )
