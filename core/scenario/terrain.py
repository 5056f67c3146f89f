"""Settings of the cost surface, and of the lines inside clusters."""

from __future__ import annotations

from dataclasses import dataclass

from .declare import ASSUMED, GISELE, REQUIRED, Section, setting


@dataclass(frozen=True)
class Cover(Section):
    """A class of land cover."""

    code: int = setting(REQUIRED, "", "The class's value in the raster", low=-1e9, high=1e9)
    weight: float = setting(REQUIRED, "", "What it adds to the penalty factor", high=1000)


def _legend(codes_by_weight: dict[float, tuple[int, ...]]) -> tuple[Cover, ...]:
    rows = ((code, weight) for weight, codes in codes_by_weight.items() for code in codes)
    return tuple(Cover(*row) for row in sorted(rows))


def _numbered(*weights: float) -> tuple[Cover, ...]:
    return tuple(Cover(*row) for row in enumerate(weights, start=1))


_CCI_FARMLAND = (10, 11, 12, 20, 30, 40)
_CCI_OPEN = (62, 110, 120, 121, 122, 130, 140, 150, 151, 152, 153, 200, 201, 202)
_LIKE_GISELE = f"{ASSUMED}, after GISEle's weights for like classes"


@dataclass(frozen=True)
class Terrain(Section):
    """How the ground makes lines dearer."""

    slope_rate_per_deg: float = setting(
        0.01733,
        "1/°",
        "The factor starts at exp(this times the slope), which doubles at 40°",
        GISELE,
        high=0.1,
    )
    road_factor: float = setting(1.5, "", "Penalty factor on a road", GISELE, low=0.01, high=1000)
    road_weight_km: float = setting(5.0, "1/km", "Added for each km from a road", GISELE, high=1000)
    most_road_weight: float = setting(5.0, "", "The most added far from roads", GISELE, high=1000)
    protected_weight: float = setting(5.0, "", "Added in a protected area", GISELE, high=1000)
    river_weight: float = setting(
        9.0,
        "",
        "Weight of a river's cells, in place of a lower one for their land cover",
        "Silinto et al. (2025): a factor of 10 on water",
        high=1000,
    )
    least_river_flow_m3_s: float = setting(
        0.0, "m³/s", "Rivers with a lower mean flow are spanned at no extra cost"
    )
    unknown_cover_weight: float = setting(
        1.0, "", "Weight where the land cover has no data: that of open ground", high=1000
    )
    cci_africa: tuple[Cover, ...] = setting(
        _numbered(5, 1, 1, 1, 8, 1, 1, 1, 7, 9), "", "Weights for ESA CCI's map of Africa", GISELE
    )
    glc2000: tuple[Cover, ...] = setting(
        _numbered(1, 5, 1, 3, 3, 3, 8, 8, 2, 2, 1, 1, 1, 1, 6, 1, 1, 1, 1, 9, 7, 1),
        "",
        "Weights for GLC2000",
        GISELE,
    )
    worldcover: tuple[Cover, ...] = setting(
        _legend({1: (20, 30, 40, 50, 60, 100), 5: (10,), 7: (70,), 8: (90, 95), 9: (80,)}),
        "",
        "Weights for ESA WorldCover",
        _LIKE_GISELE,
    )
    cci_global: tuple[Cover, ...] = setting(
        _legend(
            {
                1: (*_CCI_FARMLAND, *_CCI_OPEN, 190),
                2: (100,),
                3: (70, 71, 72, 80, 81, 82, 90),
                5: (50, 60, 61),
                6: (180,),
                7: (220,),
                8: (160, 170),
                9: (210,),
            }
        ),
        "",
        "Weights for ESA CCI's global maps",
        _LIKE_GISELE,
    )
    branch_cost_km: float = setting(
        20000.0, "¤/km", "Installed price of a cluster's main branch", f"{GISELE}: MV line"
    )
    collateral_cost_km: float = setting(10000.0, "¤/km", "Installed price of a collateral line")
    branch_cell_m: float = setting(
        1000.0,
        "m",
        "Side of the squares in which people are summed for the main branch",
        low=1,
        high=1e6,
    )
    least_branch_people: float = setting(
        100.0, "people", "Fewest people in a square that the main branch must reach"
    )
    least_point_people: float = setting(0.0, "people", "Fewest people at a point that gets a line")
    peak_w_per_person: float = setting(25.0, "W", "Each person's share of a cluster's peak power")
