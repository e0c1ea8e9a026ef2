"""Whole scenarios by name. docs/simulation.md says where each figure comes from."""

from __future__ import annotations

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

from organswap.pool import InputError

PRESETS: Mapping[str, Mapping[str, Any]] = MappingProxyType(
    {
        "paper": MappingProxyType(
            {"failure_unit": "exchange", "failure_rate": 0.5, "clear_at_start": True}
        ),
        "jair-2017": MappingProxyType(
            {
                "start_pairs": 400,
                "arrivals": 233,
                "altruist_arrivals": 100 / 24,
                "liver_share": 0.15,
                "liver_willingness": 0.5,
                "failure_unit": "exchange",
                "match_failure": 0.3,
                "failure_rate": 0.5,
                "clear_at_start": True,
            }
        ),
        "uk": MappingProxyType(
            {
                "organ": "kidney",
                "profile": "uk-2022",
                "months": 60,
                "start_pairs": 200,
                "arrivals": 20,
                "altruist_arrivals": 2,
                "match_interval": 3,
                "clear_at_start": True,
                "max_chain": 2,
                "bridge_donors": False,
                "match_failure": 0.05,
                "absence": 0.03,
                "delay": 2,
                "recourse": True,
                "policy": "uk",
            }
        ),
    }
)
"""For each preset, the settings in which it differs from the defaults of ``Scenario``."""


def preset_settings(name: object) -> Mapping[str, Any]:
    """The settings of a preset. An unknown name is an ``InputError``."""
    if not isinstance(name, str) or name not in PRESETS:
        raise InputError(f"preset must be one of {', '.join(PRESETS)}, not {name!r}")
    return PRESETS[name]
