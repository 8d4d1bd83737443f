"""Which of a deck's control cards are in force. NEC-2 takes them in order, and solves at each XQ, RP, NE or NH."""

from dataclasses import dataclass, field, replace

from skycore.antennas.decks.cards import GEOMETRY, RUNS, Card

FEED_TYPES = (0, 5, 6)
_SETS = {"EX": "sources", "LD": "loads", "TL and NT": "lines and networks"}
_CHANGES = {"LD": "sets of loads", "GN": "GN cards", "EK": "EK cards", "TL and NT": "sets of lines and networks"}
_READ_WHOLE = (
    "The deck's GE card asks for a ground, but its GN card follows its last XQ or RP. So the cards there are used; "
    "NEC-2 would ignore them, and solve it in free space."
)


@dataclass(frozen=True)
class Run:
    """The cards in force, by name. `parted` names those of which NEC-2 dropped a set before it was ever solved."""

    cards: dict[str, tuple[Card, ...]] = field(default_factory=dict)
    parted: frozenset[str] = frozenset()

    def __getitem__(self, name: str) -> tuple[Card, ...]:
        return self.cards.get(name, ())

    def values(self, name: str) -> set[tuple[float, ...]]:
        """A source's voltage is left out, as each is a port."""
        return {card.fields[:3] if name == "EX" else card.fields for card in self[name]}


def chosen_run(cards: list[Card]) -> tuple[Run, tuple[str, ...]]:
    """The last run that has the first feeds, and the notes on that choice. A deck with no run is solved at its end."""
    *solved, end = _runs(cards)
    if solved and _awaits_its_ground(cards, solved, end):
        whole, said = chosen_run([card for card in cards if card.name not in RUNS])
        return whole, (*said, _READ_WHOLE)
    fed = [run for run in solved if any(card.whole(0) in FEED_TYPES for card in run["EX"])] or [end]
    alike = [run for run in fed if run.values("EX") == fed[0].values("EX")]
    run, notes = alike[-1], []
    if any(each["EX"] and each.values("EX") != run.values("EX") for each in solved):
        notes.append(
            "The deck is run with several sets of sources, and the first feeds are used. For X and Y, put two EX "
            "cards together."
        )
    for name, what in _CHANGES.items():
        if any(each.values(name) != run.values(name) for each in alike):
            notes.append(f"The deck is run with several {what}, and the last with these feeds is used.")
    if "GN" in run.parted:
        notes.append("The deck has several GN cards, and the last is used.")
    notes += [
        f"Another card parts the deck's {name} cards, so as in NEC-2 the earlier {what} are dropped; to keep them "
        "all, put those cards together."
        for name, what in _SETS.items()
        if name in run.parted
    ]
    if run is not end and (late := [name for name in end.cards if end.values(name) != solved[-1].values(name)]):
        notes.append(
            f"As in NEC-2, the deck's {' and '.join(late)} cards after its last XQ or RP have no effect; to use them, "
            "move them before it."
        )
    return run, tuple(notes)


def _awaits_its_ground(cards: list[Card], solved: list[Run], end: Run) -> bool:
    """Whether GE says that there is a ground, which comes only after every run, as in many of xnec2c's decks."""
    grounded = any(card.name == "GE" and card.whole(0) for card in cards)
    return grounded and not any(run["GN"] for run in solved) and any(card.whole(0) >= 0 for card in end["GN"])


def _runs(cards: list[Card]) -> list[Run]:
    """What is in force at each run, and then at the end. Sources or loads make one set only while they adjoin."""
    runs, now, before, unsolved = [], Run(), "", set[str]()
    for card in cards:
        name = "TL and NT" if card.name in ("TL", "NT") else card.name
        if name in RUNS:
            runs.append(now)
            unsolved.clear()
        elif name in _SETS or name in _CHANGES:
            clears = (name == "LD" and card.whole(0) == -1) or (name == "TL and NT" and card.whole(1) == -1)
            adds = name == before and name in _SETS
            kept = () if clears else (*now[name], card) if adds else (card,)
            parted = now.parted if adds else now.parted - {name}
            if name in unsolved and not (adds or clears) and now.values(name) - Run({name: kept}).values(name):
                parted |= {name}
            now = replace(now, cards=now.cards | {name: kept}, parted=parted)
            unsolved.add(name)
        before = before if name in GEOMETRY else name
    return [*runs, now]
