"""Which assumptions move one network's headline most."""

from srd_batch.findings.assumptions import Assumptions, Swing
from srd_batch.text.blocks import Note, Section, Table
from srd_batch.text.headline import Compared
from srd_batch.vocabulary import Words
from srd_batch.wording import capitalised, percentage


def name_of(swing: Swing) -> str:
    if swing.between:
        return str(swing.input)
    return f"noise on {swing.input}" if swing.input else "the noise"


def answer(words: Words, found: Assumptions) -> str:
    compared, widest = Compared(words, found.kind, found.headline), found.swings[0]
    if not widest.width:
        return f"No assumption moves {compared.phrase}."
    low, high = (
        "no plan" if end is None else compared.amount(end) for end in (widest.low, widest.high)
    )
    at = [f" at {value}" for value in widest.between] if widest.between else ["", ""]
    lead = f"The assumption that matters most is {name_of(widest)}"
    what = compared.heading.lower()
    return f"{lead}: it takes the {what} from {low}{at[0]} to {high}{at[1]}."


def section(words: Words, found: Assumptions) -> Section:
    compared, swings = Compared(words, found.kind, found.headline), found.swings
    columns = {
        "assumption": [*map(name_of, swings)],
        "Low": [compared.figure(x.low) for x in swings],
        "High": [compared.figure(x.high) for x in swings],
        "which is": [*map(_meaning, swings)],
    }
    as_given = "has no answer" if found.nominal is None else f"is {compared.amount(found.nominal)}"
    lead = f"{capitalised(compared.phrase)}: as given, that {as_given}."
    how = ["Each key of `vary` moves alone."] * any(x.between for x in swings)
    how += [
        "Noise has the middle nine tenths of the samples, each quantity its part of that."
    ] * any(x.total for x in swings)
    said = f"{lead} {answer(words, found)}"
    return Section(
        "Which assumptions move the answer most?", [said, Table(columns), Note(" ".join(how))]
    )


def _meaning(swing: Swing) -> str:
    if swing.between:
        return f"from {swing.between[0]} to {swing.between[1]}" if swing.width else "no change"
    if swing.total is None:
        return "from the 5th to the 95th percentile"
    total, low, high = map(percentage, swing.total)
    return f"{total} of the variance ({low} to {high})"
