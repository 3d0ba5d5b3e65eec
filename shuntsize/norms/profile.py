"""A line's profile, and the one grade that takes the same work (Diatel 2022)."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from shuntsize.records import NonNegative, Number, Positive, Record

CURVE_PER_MILLE_M_PER_DEGREE = 12.0
"""A degree of turn takes the work of this many ‰·m of climb."""


class Element(Record):
    """A stretch of one grade. Uphill is positive."""

    grade_per_mille: Number
    length_m: Positive


class HarmfulDescent(Record):
    """A descent on which the train brakes."""

    grade_per_mille: Annotated[Number, Field(lt=0)]
    length_m: Positive
    resistance_n_per_kn: NonNegative


class Profile(Record):
    """The line, as its elements or as the height gained from end to end."""

    elements: tuple[Element, ...] = ()
    rise_m: Number | None = None
    """Σ grade × length / 1000."""
    curve_degrees: NonNegative = 0.0
    harmful_descents: tuple[HarmfulDescent, ...] = ()
    correction_per_mille: NonNegative = 0.0
    """Δi."""
    signed_descents: Annotated[bool, Field(strict=True)] = True
    """As printed, a descent enters with its minus sign, so braking lowers the grade."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if bool(self.elements) == (self.rise_m is not None):
            raise ValueError("give either elements or rise_m.")
        return self


def uncorrected_grade_per_mille(profile: Profile, length_km: float) -> float:
    """Return (Σ grade·length + 12·Σ curve degrees + Σ (descent − resistance)·length) / length."""

    def braked_away(descent: HarmfulDescent) -> float:
        if profile.signed_descents:
            return descent.grade_per_mille - descent.resistance_n_per_kn
        return max(-descent.grade_per_mille - descent.resistance_n_per_kn, 0.0)

    per_mille_m = (
        1000 * (profile.rise_m or 0.0)
        + sum(element.grade_per_mille * element.length_m for element in profile.elements)
        + CURVE_PER_MILLE_M_PER_DEGREE * profile.curve_degrees
        + sum(braked_away(descent) * descent.length_m for descent in profile.harmful_descents)
    )
    return per_mille_m / (1000 * length_km)


def equivalent_grade_per_mille(profile: Profile, length_km: float) -> float:
    """Return i_e. The correction Δi is left out when the grade is negative."""
    grade = uncorrected_grade_per_mille(profile, length_km)
    return grade if grade < 0 else grade - profile.correction_per_mille
