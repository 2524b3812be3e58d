"""The part of the formulation that needs only the design: the master problem of `benders`."""

import numpy as np
from scipy.sparse import csr_array

from scn_deap.formulation.formulation import Formulation
from scn_deap.formulation.linear import Linear
from scn_deap.model.arrays import Flags, Floats, Ints
from scn_deap.model.design import CLOSED


class Master:
    """The formulation's `columns` for the design, with the `rows` and costs that need no others.

    A design's *choices* are the values of these columns. A column that is in just one row, with
    the design, is `following` from it, as an investment does.
    """

    def __init__(self, formulation: Formulation, matrix: csr_array) -> None:
        model, program = formulation.model, formulation.program
        self.network, site = model.network, model.network.all_options.site
        opening, building = model.is_open, model.built * model.network.has_options[site]
        self.columns, first = np.unique(
            np.append(opening.column, building.column), return_index=True
        )
        period, option = np.divmod(building.place, len(site))
        self._place = np.append(opening.place, period * self.network.site_count + site[option])[
            first
        ]
        self._option = np.append(np.full(len(opening.place), CLOSED), option)[first]
        self.site = self._place % self.network.site_count
        self.low, self.high = program.column_low[self.columns], program.column_high[self.columns]
        among = np.searchsorted(self.columns, opening.column)
        self.is_open = Linear(opening.shape, opening.place, among, opening.factor)
        self.has_timetables = bool(np.any((self.low < self.high) & (self._place > self.site)))
        """Whether some site may change from period to period."""
        self.prices = program.cost[self.columns]

        others = np.setdiff1d(np.arange(len(program.cost)), self.columns)
        rest, own = matrix[:, others], matrix[:, self.columns]
        count = np.diff(rest.indptr)[:-1]  # the level's row always stays with the flows
        self.rows = np.flatnonzero(count == 0)
        self.rules = own[self.rows]
        self.row_low, self.row_high = program.row_low[self.rows], program.row_high[self.rows]
        entries = self.rules.tocoo()
        pairs = np.unique(np.column_stack([entries.row, self.site[entries.col]]), axis=0)
        self.is_own_rule = np.bincount(pairs[:, 0], minlength=len(self.rows)) <= 1
        """The rows that are about one site alone."""
        lone = np.flatnonzero((count == 1) & np.isinf(program.row_low[:-1]))
        column, factor = rest.indices[rest.indptr[lone]], rest.data[rest.indptr[lone]]
        follows = (np.bincount(rest.indices, minlength=len(others))[column] == 1) & (factor < 0)
        self.following, self.following_rows = others[column[follows]], lone[follows]
        self.events, self.spare = own[lone[follows]], program.row_high[lone[follows]]
        self.event_prices = program.cost[self.following] / -factor[follows]

    def choices(self, designs: Ints) -> Floats:
        """For a design, or for each of several."""
        built = designs.reshape(*designs.shape[:-2], self.is_open.size)[..., self._place]
        return np.asarray(
            1.0 * np.where(self._option == CLOSED, built != CLOSED, built == self._option)
        )

    def allowed(self, design: Ints) -> Floats:
        """A design's choices, with the sites that must be open or closed put right."""
        return np.clip(self.choices(design), self.low, self.high)

    def design(self, choices: Floats, least: float = 0.5) -> Ints:
        """With the sites whose opening is above `least`, each in its most chosen option."""
        options = self.network.all_options
        weight = np.zeros((self.network.period_count, len(options.site)))
        built = self._option != CLOSED
        weight[self._place[built] // self.network.site_count, self._option[built]] = choices[built]
        weight = weight if self.network.phasing != "none" else weight[[0] * len(weight)]
        order = np.array([np.lexsort((-options.capacity, -row, options.site)) for row in weight])
        best = order[:, np.searchsorted(options.site, np.arange(self.network.site_count))]
        return np.where(self.is_open.at(choices) > least, best, CLOSED)

    def rounded_up(self, choices: Floats, least: float) -> Ints:
        """Each site opened further than `least`, in its largest option that is chosen that far."""
        return self.design(
            np.where(choices > least, 1.0, choices * (self._option != CLOSED)), least
        )

    def cost(self, choices: Floats) -> Floats:
        """Of each row of choices."""
        events = np.maximum((self.events @ choices.T).T - self.spare, 0.0) * self.event_prices
        return np.asarray((choices * self.prices).sum(axis=1) + events.sum(axis=1))

    def activity(self, choices: Floats) -> Floats:
        """Of its rows, for each row of choices."""
        return np.asarray((self.rules @ choices.T).T)

    def excess(self, activity: Floats, rows: Flags | slice = slice(None)) -> Floats:
        """By how much each of these rows is missed."""
        missed = np.maximum(self.row_low[rows] - activity, activity - self.row_high[rows])
        return np.asarray(np.maximum(missed - 1e-9, 0.0))
