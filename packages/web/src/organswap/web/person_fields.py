"""The fields of a patient and of a donor. The register reads each as a sheet's cell."""

from __future__ import annotations

from dataclasses import replace

from organswap.register import Person
from organswap.web.forms import Field

_BLOOD_TYPES = {"": "Choose…", "O": "O", "A": "A", "B": "B", "AB": "AB"}
_ORGANS = {"": "Choose…", "kidney": "Kidney", "liver": "Liver"}
_SEXES = {"": "Not stated", "female": "Female", "male": "Male"}
_FOR_LIVERS = "Needed for a liver."

_PERSONAL = (
    Field("blood_type", "Blood type", "choice", choices=_BLOOD_TYPES),
    Field("date_of_birth", "Date of birth", "date"),
    Field("sex", "Sex", "choice", choices=_SEXES),
    Field("weight_kg", "Weight in kg", hint=_FOR_LIVERS),
    Field("height_cm", "Height in cm"),
    Field("centre", "Centre"),
)
USUAL = {
    "candidate": (
        Field("name", "Name"),
        Field("organ", "Needs", "choice", choices=_ORGANS),
        *_PERSONAL,
        Field("date_listed", "Date listed", "date"),
        Field("meld", "MELD", hint="For a liver."),
        Field("cpra", "cPRA", hint="With its sign, such as 85%."),
        Field("unacceptable", "Unacceptable antigens", "area", hint="Such as A2 B44 DR15."),
        Field("hla", "HLA typing", "area"),
    ),
    "donor": (
        Field("name", "Name"),
        Field("gives", "Gives", "choice", choices=_ORGANS | {"both": "Either"}),
        *_PERSONAL,
        Field("hla", "HLA typing", "area", hint="Such as A1 A2 B8 B44 DR4 DR17."),
        Field("liver_ml", "Whole liver in mL"),
        Field("right_lobe_ml", "Right lobe in mL"),
        Field("left_lobe_ml", "Left lobe in mL"),
        Field("segments_2_3_ml", "Segments 2-3 in mL"),
    ),
}
"""What a form asks of everyone in each role."""
_OTHER_CENTRES = ("center", "hospital", "site")


def new_fields(role: str, centre: str, prefix: str = "") -> list[Field]:
    """The fields of a newcomer, with their centre under the name that the register has for it."""
    fields = [Field("id", "Id", hint="It is permanent."), *USUAL[role]]
    return [
        replace(each, name=prefix + (centre if each.name == "centre" else each.name))
        for each in fields
    ]


def centre_column(people: list[Person]) -> str:
    """The column in which a register's people have their centres."""
    used = (name for person in people for name in _OTHER_CENTRES if name in person.values)
    return next(used, "centre")


def fields_of(person: Person) -> list[Field]:
    """The usual fields and any others that someone has, filled in with their values."""
    fields = {each.name: each for each in new_fields(person.role, centre_column([person]))[1:]}
    for name, value in person.values.items():
        usual = fields.get(name, Field(name, name.replace("_", " ").capitalize()))
        cell = _cell(name, value)
        if usual.kind == "choice" and cell not in usual.choices:
            usual = replace(usual, choices={**usual.choices, cell: cell})
        fields[name] = replace(usual, default=cell)
    return list(fields.values())


def _cell(name: str, value: object) -> str:
    """A value as a sheet would have it."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value * 100:.10g}%" if name == "cpra" else f"{value:.15g}"
    return str(value)
