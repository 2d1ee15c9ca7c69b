"""What `diff` prints."""

from typing import Any

import pyarrow as pa

from srd_batch.cli.terminal import print_table, say
from srd_batch.inputs.cells.geometry import is_geometry
from srd_batch.wording import budget, counted, exactly, link_noun, number
from srd_workers.core.model.funds import axis_name, restored


def print_comparison(found: dict[str, Any], noun: str) -> None:
    """`noun` is what the sources are called."""
    link = link_noun(noun)
    say(
        "\n  ".join(["Inputs that changed:", *found["inputs"]])
        if found["inputs"]
        else "The inputs are the same."
    )
    if found["networks"]:
        _print_networks(found["networks"], found["headline"], noun)
    if edges := found["edges_changed"]:
        say(f"\n{link.title()}s that were added or removed, or differ in a number:")
        print_table(_headed(edges[:10], noun), len(edges))
    if events := found.get("events"):
        how = "came, went, or have another gain, loss or probability"
        say(f"\nEvents that {how}: {events['moved']:,}.")
        if events["moved"]:
            print_table(_headed(events["moved_most"], noun), events["moved"])
    if hardening := found.get("hardening"):
        _print_hardening(hardening, noun)
        if found["answers"] is None and found["plans"] is None:
            return
    if (answers := found["answers"]) is None:
        say("\nTo compare the answers, both studies need `results` in their `outputs`.")
    else:
        _print_answers(answers, noun)
    if (plans := found["plans"]) is None:
        say("\nTo compare the plans, both studies need `plans`, or both `edges`.")
        return
    if not plans["entered"] and not plans["left"]:
        say(f"\nNo {link} entered or left the plans.")
    unit = "scenarios" if plans["from"] == "plans" else "series"
    for side in (side for side in ("entered", "left") if plans[side]):
        say(f"\n{link.title()}s that {side} the plans for the data as given:")
        rows = [
            {key: row[key] for key in ("tree", "edge", "parent", "child")}
            | {unit: row["times"], "labels": _labels(row)}
            for row in plans[side][:10]
        ]
        print_table(_headed(rows, noun), plans[f"edges_{side}"])


def _print_hardening(found: dict[str, Any], noun: str) -> None:
    say(f"\nBudgets that leave another loss, or harden something else: {found['moved']:,}.")
    rows = [
        {noun: x["tree"], "given": f"B = {exactly(x['given'])}{'%' * x['percent']}"}
        | {
            "Loss in A": x["before"],
            "Loss in B": x["after"],
            "Entered": x["entered"],
            "Left": x["left"],
        }
        for x in found["moved_most"]
    ]
    if rows:
        print_table(rows, found["moved"])


def _print_networks(
    lines: list[dict[str, Any]], headline: dict[str, str] | None, noun: str
) -> None:
    by = (
        f", with the {headline['measure']} and the rank at {headline['scenario']}"
        if headline
        else ""
    )
    say(f"\n{counted(len(lines), noun)} {'differs' if len(lines) == 1 else 'differ'}{by}:")
    rows = []
    for line in lines:
        row = {noun: line["tree"], "is": line["state"]}
        if headline:
            ranks = dict.fromkeys(number(line[key]) for key in ("rank_before", "rank_after"))
            row |= {"A": number(line["before"]), "B": number(line["after"])}
            row |= {"Change": _change(line["before"], line["after"]), "Rank": " → ".join(ranks)}
        rows.append(row | {"Answers moved": f"{line['answers_moved']:,}"})
    print_table(rows)


def _change(before: float | None, after: float | None) -> str:
    return f"{after / before - 1:+.1%}" if before and after is not None else ""


def _print_targets(targets: list[dict[str, Any]], noun: str) -> None:
    say(
        "\nA target that is given as a percentage has itself moved, so its costs in A and B are "
        "not those of one target:"
    )
    rows = [
        {noun: x["tree"], "given": f"D = {exactly(x['given'])}%", "A": x["before"], "B": x["after"]}
        for x in targets[:10]
    ]
    print_table(rows, len(targets))


def _headed(rows: list[dict[str, Any]], noun: str) -> list[dict[str, Any]]:
    return [{noun if key == "tree" else key: cell for key, cell in row.items()} for row in rows]


def _labels(row: dict[str, Any]) -> str:
    return "; ".join(
        [x for x in row["labels"].values() if x and not is_geometry(pa.array([x]))][:3]
    )


def _print_answers(answers: dict[str, Any], noun: str) -> None:
    text = f"\n{answers['moved']:,} of {counted(answers['compared'], 'answer')} moved"
    text += f", and {answers['status_changed']:,} changed status" * bool(answers["status_changed"])
    for key, run in (("only_before", "A"), ("only_after", "B")):
        text += f". Only {run} has {counted(answers[key], 'scenario')}" * bool(answers[key])
    say(f"{text}.")
    rows, protects = [], any(row["protect"] for row in answers["moved_most"])
    for row in answers["moved_most"]:
        is_budget, before, after = row["problem"] != "min_cost", row["before"], row["after"]
        given = f"{'K' if is_budget else 'D'} = {exactly(row['given'])}{'%' * row['percent']}"
        line = {key: row[key] for key in ("tree", "sample", "norm", "N")}
        line |= {axis_name(restored(row["protect"])): row["protect"]} if protects else {}
        line |= {
            "given": given,
            "answer": row["problem"].partition("_")[2] if is_budget else "cost",
        }
        for name, side in (("A", "before"), ("B", "after")):
            shown = number(row[side]) if is_budget else budget(row[side], row["norm"])
            line[name] = row[f"status_{side}"] if row[side] is None else shown
        rows.append(line | {"Change": _change(before, after)})
    if rows:
        print_table(_headed(rows, noun), answers["moved"])
    if answers["targets_moved"]:
        _print_targets(answers["targets_moved"], noun)
