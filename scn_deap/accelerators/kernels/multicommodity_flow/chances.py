"""How often the annealing takes each variant of its moves."""

from typing import NamedTuple


class MoveChances(NamedTuple):
    """Where one draw picks among several variants, the chances are cumulative."""

    other_mode: float = 0.3
    """That a retailer changes its mode where the lane comes from its present source."""
    refill: float = 0.1
    """That a retailer gets its usual quantity from its new source, and not its present one."""
    eject: float = 0.35
    eject_if_full: float = 0.85
    """That another retailer then leaves that source."""
    drop_rival: float = 0.1
    swap_rival: float = 0.7
    """That this one gets less, or takes the first one's place; else it goes anywhere."""
    only_less: float = 0.3
    only_more: float = 0.55
    same_origin: float = 0.75
    """A resizing delivers less, more, or both from one origin; else both from any two."""
    own_lane: float = 0.8
    """That more is delivered by the lane in use."""
    all_volume: float = 0.3
    excess_volume: float = 0.65
    """A rerouting takes all, or what the old lane has too much; else what fills the new one."""
    trade_products: float = 0.25
    trade_back: float = 0.7
    same_amount: float = 0.7
    """For its counter-move: between the same lanes; or to the origin left, by the same amount."""
    cheapest_mode: float = 0.9
    one_product: float = 0.25
    """That only one product is delivered less."""
    all_products: float = 0.3
    """That products which may part ways move together."""
    keep_to_stock: float = 0.7
    heed_slack: float = 0.8
    heed_overload: float = 0.7
    heed_trip: float = 0.6
    heed_surplus: float = 0.3
    heed_minimum: float = 0.3
    """That a breakpoint of each kind decides a quantity."""
    stop_downstream: float = 0.2
    """That the search for one does not go on upstream."""


CHANCE = MoveChances()
