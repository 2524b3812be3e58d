"""Settles which file or sheet is which table, and names those that are left out."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from scn_deap.errors import InputError, listing, suggestion
from scn_deap.tables.findings import Findings
from scn_deap.tables.formats.files import Candidate
from scn_deap.tables.formats.sheet import Sheet
from scn_deap.tables.locating.guesses import guessed_table
from scn_deap.tables.locating.joined import JOINABLE
from scn_deap.tables.locating.mapping import TitleMapping
from scn_deap.tables.locating.meanings import IGNORE, Meaning, Meanings
from scn_deap.tables.locating.proposal import whole_mapping
from scn_deap.tables.locating.table_names import (
    holds_records,
    is_no_input,
    likely_table,
    table_named,
)
from scn_deap.tables.locating.titles import MAPPED
from scn_deap.tables.vocabulary import RECORD_TABLES, SIDE_TABLES, TABLES

IN_MEMORY = "the tables given"


@dataclass(frozen=True)
class Source:
    """A table not yet read. It is `likely` if its name only suggests that it is this table."""

    candidate: Candidate
    table: str
    meanings: Meanings
    likely: bool = False
    mapped: bool = False

    @property
    def label(self) -> str:
        return self.candidate.label

    @property
    def title(self) -> str:
        """Its own name, or the one that the mapping gives it."""
        return self.meanings.title

    def read(self, trim: bool) -> Sheet:
        return replace(self.candidate.read(self.table, trim), meanings=self.meanings)


def find_sources(
    candidates: Sequence[Candidate],
    origin: str,
    mapping: TitleMapping,
    findings: Findings,
    *,
    with_likely: bool,
) -> dict[str, list[Source]]:
    """The sources of each table that is there. Lanes may have several.

    So may a side table, whose rivals matter only if it is needed.
    """
    rivals: dict[tuple[str, str], list[tuple[int, Source]]] = {}
    unnamed = []
    for candidate in candidates:
        mapped = mapping.tables(candidate.names)
        titles = mapped or [candidate.title] * candidate.eligible
        named = {title: name for title in titles if (name := table_named(title))}
        if not mapped and (table := next((it.table for it in named.values()), "")) in RECORD_TABLES:
            # Earlier releases read a sheet of rates as lanes, and left the others out.
            sheet = candidate.glance()
            unknown = sheet and len(sheet.cells) and not holds_records(table, sheet)
            named = {} if unknown else named
            findings.dispensable += [Meaning(candidate.names[0], "", IGNORE)] * bool(named)
        for title, (table, part, rank) in named.items():
            meanings = mapping.meanings(candidate.names, title, [n.table for n in named.values()])
            part = candidate.label if mapped and table == "lanes" else part
            source = Source(candidate, table, meanings, mapped=bool(mapped))
            rivals.setdefault((table, part), []).append((MAPPED if mapped else rank, source))
        if not named and mapped:
            findings.passed_over.append(candidate.label)
        elif not named:
            unnamed.append(candidate)
    mapping.check_used(findings, columns=False)
    found = _best_of(rivals, findings)
    findings.proposed[:0] = whole_mapping(candidates, unnamed, mapping)
    for candidate in unnamed:
        sheet = candidate.glance()
        table = likely_table(candidate.title, sheet) if sheet and len(sheet.cells) > 1 else ""
        if (
            with_likely
            and candidate.eligible
            and table
            and (table == "lanes" or table not in found)
        ):
            meanings = mapping.meanings(candidate.names, candidate.title, [table])
            found.setdefault(table, []).append(Source(candidate, table, meanings, likely=True))
            findings.warn(
                candidate.label, f"read as {table}. Confirm that in a mapping, or map it to ignore."
            )
            findings.proposed.append(Meaning(candidate.names[0], "", _as_mapped(table, candidate)))
        else:
            _leave_out(candidate, sheet, table, origin == IN_MEMORY, findings)
    if found.keys() <= set(SIDE_TABLES) - {"shipments"}:
        seen = f" It holds {listing([c.title for c in candidates])}." if candidates else ""
        raise InputError(
            f"{origin}: no network here: it needs tables named dcs, retailers and lanes, or a "
            f"mapping that says which they are.{seen} `scn-deap template PATH` writes an example."
        )
    return found


def _best_of(
    rivals: dict[tuple[str, str], list[tuple[int, Source]]], findings: Findings
) -> dict[str, list[Source]]:
    found: dict[str, list[Source]] = {}
    for (table, _), ranked in rivals.items():
        sure = min(0, *(rank for rank, _ in ranked))
        best = [source for rank, source in ranked if rank == sure] or [s for _, s in ranked]
        best = [source for _, source in ranked] if table in ("shipments", "rates") else best
        joined = sure == MAPPED and table in JOINABLE
        side = table in SIDE_TABLES or joined
        if len(best) > 1 and not side:
            labels = listing([source.label for source in best])
            remedy = "Keep one of them, or map the others to ignore."
            remedy += f" To join them by name, map each to {table}." * (table in JOINABLE)
            findings.error(labels, f"each could be the {table} table. {remedy}")
        for _, source in ranked:
            if source not in best:
                findings.warn(source.label, f"left out, as {best[0].label} is the {table} table.")
            if source is not best[0] and not (
                (joined or table in RECORD_TABLES) and source in best
            ):
                findings.proposed.append(Meaning(source.meanings.sheet, "", IGNORE))
        found.setdefault(table, []).extend(best if side else best[:1])
    return found


def _as_mapped(table: str, candidate: Candidate) -> str:
    """A table's name that keeps what the sheet's says of its lanes, as in 'inbound lanes'."""
    longer = f"{candidate.title} lanes".lower()
    return longer if table == "lanes" and table_named(longer) else table


def _leave_out(
    candidate: Candidate, sheet: Sheet | None, likely: str, given: bool, findings: Findings
) -> None:
    """`given`: it was handed over as a table, so it is never passed over in silence."""
    offered = (row.means for row in findings.proposed if row.sheet in candidate.names)
    meant = next(offered, likely or guessed_table(candidate.title, sheet)).replace(IGNORE, "")
    if sheet is not None and not given:
        if not len(sheet.cells) and not meant:
            return
        if len(sheet.cells) and is_no_input(candidate.title, sheet):
            findings.passed_over.append(candidate.label)
            return
    if candidate.label.lower().endswith(".txt") and not (sheet and sheet.cells.shape[1] > 1):
        findings.passed_over.append(candidate.label)
        return
    findings.proposed.append(
        Meaning(candidate.names[0], "", _as_mapped(meant, candidate) or IGNORE)
    )
    if (named := table_named(candidate.title)) and named.table == meant:
        text = "left out, as its titles are not known. Say in a mapping what they mean."
    elif meant:
        name = _as_mapped(meant, candidate)
        text = f"left out. If it is the {meant} table, name it '{name}', or say so in a mapping."
    elif given:
        text = f"unknown table, left out. {suggestion(candidate.title, TABLES)}"
    else:
        text = "left out, as no table has this name. Map it to a table, or to ignore."
    findings.warn(candidate.label, text)
