"""B in a study: its rows, what an update keeps, and the list."""

from tempfile import mkdtemp

import pydantic
import pytest

import srd_batch as srd
from tests.fleets import fleet, fleet_rows, ran, tables_of, write_rows
from tests.hardening_oracle import Town

MONEY = {"per_w": 2, "unit": "euros", "years": 20, "discount": "3%"}
EACH = {"events": "each", "fill": {"probability": "0.01*w", "h": "c", "days": 2}}


def town_study(kind="roots", town=None, **keys):
    town = town or Town(3, kind)
    source = {key: x for key, x in town.options.items() if x is not None}
    for key in source.keys() & {"nodes", "trips"}:
        rows = [
            dict(zip(source[key], x, strict=True)) for x in zip(*source[key].values(), strict=True)
        ]
        source[key] = write_rows(
            f"{key}.csv",
            [x | {"district": "NS"[i % 2]} for i, x in enumerate(rows)] if key == "nodes" else rows,
        )
    source |= {
        "path": write_rows("links.csv", town.links),
        "events": write_rows("floods.csv", town.events),
    }
    return {"networks": {"town": source}, "grid": {"B": [0.5, "50%", "100%"]}} | keys


@pytest.mark.parametrize(
    ("kind", "upgrade"),
    [("trips", "edges"), ("fixed", "edges"), ("fixed", {"by": "street"}), ("roots", "roads")],
)
def test_each_sample_has_the_rows_of_harden(kind, upgrade):
    noise = {
        "samples": 1,
        **{x: {"lognormal": 0.3} for x in ("h", "repair", "days", "probability")},
    }
    with ran(town_study(kind, money=MONEY, upgrade=upgrade, uncertainty=noise)) as results:
        for row in results.table("hardening").to_pylist():
            network = results.tree(sample=row["sample"])
            found = srd.harden(network, B=row["B"], money=MONEY, upgrade=upgrade)
            numbers = ("cost", "baseline_loss", "loss", "benefit", "benefit_cost")
            assert [row[x] for x in numbers] == pytest.approx([getattr(found, x) for x in numbers])
            stored = results.table("hardened", sample=row["sample"], B=row["B"])
            name = "edge" if upgrade == "edges" else "unit"
            assert {*stored[name].to_pylist()} == {*found.hardened[name].to_pylist()}
        expected = results.expected_loss()["expected_loss"].to_pylist()
        assert expected == pytest.approx(
            results.table("hardening", B=0.5)["baseline_loss"].to_pylist()
        )
        order = results.build_order()
        assert order["total_avoided"][-1].as_py() == pytest.approx(expected[0])
        assert {*order["chosen"].to_pylist()} <= {0.5, 1.0}


def test_an_update_solves_only_what_has_changed():
    def computed(study):
        count = srd.run(study, "out", inline=True, update=True).computed
        with (
            srd.open_results("out") as updated,
            ran(study, mkdtemp(dir=".")) as fresh,
        ):
            assert tables_of(updated) == tables_of(fresh)
        return count

    town, grid = Town(3), [{"N": 2}, {"B": [0.5, "50%"]}]
    assert computed(town_study(town=town, grid=grid)) == 3
    grid[1] = {"B": [0.5, 0.7, "60%"]}
    assert computed(town_study(town=town, grid=grid)) == 2
    assert computed(town_study(town=town, grid=grid, money=MONEY)) == 3
    town.events[0]["days"] = 1
    town.events[0]["probability"] = 0.25
    assert computed(town_study(town=town, grid=grid, money=MONEY)) == 3


def test_a_pool_shares_one_budget_and_money_varies():
    vary = {"money.per_w": [2, 4]}
    study = {"networks": fleet(fleet_rows(3), **EACH), "pool": True, "grid": {"B": [6, "100%"]}}
    with ran(study | {"money": MONEY, "vary": vary}) as results:
        rows = results.table("hardening", B=6).to_pylist()
        loss = {(x["tree"], x["money_per_w"]): x for x in rows}
        own = [loss[f"f/F{i}", 2] for i in range(3)]
        pool = loss["all", 2]
        assert pool["baseline_loss"] == pytest.approx(sum(x["baseline_loss"] for x in own))
        assert max(x["benefit"] for x in own) <= pool["benefit"] <= sum(x["benefit"] for x in own)
        assert loss["all", 4]["loss"] == pytest.approx(2 * pool["loss"])
        order = results.build_order().to_pydict()
        assert {*order["chosen"]} == {1.0} and {*order["shortfall"]} == {0.0}
        assert order["benefit_cost"] == sorted(order["benefit_cost"], reverse=True)
        within = results.build_order(B=6, money_per_w=4)
        assert within["total_avoided"][-1].as_py() == pytest.approx(
            2 * (pool["baseline_loss"] - pool["loss"])
        )


def test_in_a_pool_each_network_keeps_its_own_curve_of_return_periods():
    link = {"parent": "r", "child": "a", "w": 1, "u": 11}
    floods = {"n": {"big": 100, "small": 10}, "m": {"big": 100}, "never": {"big": None}}
    networks = {
        name: {
            "path": write_rows("link.csv", [link]),
            "events": {
                event: {
                    "edge": "a",
                    **({"return_period": period} if period else {"probability": 0}),
                }
                for event, period in own.items()
            },
        }
        for name, own in floods.items()
    }
    with ran({"networks": networks, "pool": True, "grid": {"B": 1}}) as results:
        assert results.expected_loss()["expected_loss"].to_pylist() == pytest.approx(
            [1.1, 0.1, 1, 0]
        )
        assert results.table("hardening", tree="all")["loss"].to_pylist() == pytest.approx([0.1])


def test_in_a_pool_a_network_with_no_prices_is_not_taken_to_be_cheap():
    link = {"parent": "r", "child": "a", "w": 1, "u": 11, "probability": 0.1}
    paths = {"n": write_rows("n.csv", [link]), "m": write_rows("m.csv", [link | {"h": 900}])}
    networks = {name: {"path": path, "events": "each"} for name, path in paths.items()}
    with pytest.raises(srd.InputError, match="'all': h is empty for the link 'n: a'"):
        ran({"networks": networks, "pool": True, "grid": {"B": 1}})


def test_beside_n_it_is_an_axis_of_the_worst_case():
    study = {"networks": fleet(fleet_rows(3), fill={"h": "c"}), "outputs": ["results", "plans"]}
    grid = {"norm": "linf", "N": 2, "B": [0, 4, "50%"]}
    with ran(study | {"grid": grid}) as results:
        for row in results.table().to_pylist():
            found = srd.solve(results.tree(row["tree"]), N=2, B=row["B"])
            assert row["gain"] == pytest.approx(found.gain)
            stored = results.table("defences", tree=row["tree"], B=row["B"])
            assert {*stored["edge"].to_pylist()} == {*found.defence["edge"].to_pylist()}
        halves = results.table(B="50%")["gain"].to_pylist()
        assert results.league(B="50%")["gain"].to_pylist() == sorted(halves, reverse=True)
        avoided = results.build_order("f/F0")["total_avoided"][-1].as_py()
        assert avoided == pytest.approx(
            results.table(tree="f/F0", B=0)["gain"][0].as_py() - halves[0]
        )
    assert (
        srd.run(study | {"grid": grid | {"B": [4, 5.5]}}, "out", inline=True, update=True).computed
        <= 3
    )


@pytest.mark.parametrize("kind", ["roots", "trips", "fixed"])
def test_impacts_add_up_to_each_event_and_plan(kind):
    study = town_study(kind, grid={"N": [1, 2]}, outputs=["events", "impacts"])
    with ran(study) as results:
        sums = results.sql(
            "SELECT event, norm, N, sum(gain), sum(cut_off), sum(demand * (after - before)) "
            "FROM impacts GROUP BY ALL"
        )
        shared = {tuple(row[:3]): row[3:] for row in zip(*sums.to_pydict().values(), strict=True)}
        for row in (*results.table("events").to_pylist(), *results.table().to_pylist()):
            own = shared.get(tuple(map(row.get, ("event", "norm", "N"))), (0, 0, 0))
            assert own == pytest.approx((row["gain"], row.get("cut_off", 0), row["gain"]))
        if kind != "trips":
            by_district = results.impacts("District", N=2, norm=row["norm"])
            assert {*by_district["district"].to_pylist()} <= {"N", "S"}
            assert sum(by_district["gain"].to_pylist()) == pytest.approx(row["gain"])


def test_impacts_follow_a_label_that_changes():
    study = town_study(grid={"N": 2}, outputs=["impacts"])
    ran(study).database.close()
    write_rows(
        "nodes.csv", [{"node": x, "demand": y, "district": "W"} for x, y in Town(3).demand.items()]
    )
    with ran(study, update=True) as results:
        assert {*results.impacts("district")["district"].to_pylist()} == {"W"}


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"grid": {"B": 1, "protect": 1, "N": 1}}, "Keep one"),
        ({"grid": [{"B": 1, "N": 1}, {"protect": 1, "N": 2}]}, "Keep one"),
        ({"grid": {"B": 1, "norm": "l1"}}, "takes no `norm`"),
        ({"grid": {"N": 1}, "outputs": ["hardening"]}, "with `B` alone"),
        ({"networks": "tree.csv"}, "Give a source `events`"),
        ({"vary": {"money.discount": ["1%", "2%"]}}, "Give `years` too"),
        ({"measure": "shortest", "outputs": ["impacts"]}, "shares out the SRD"),
        ({"grid": {"N": 1}, "uncertainty": {"samples": 1, "h": {"lognormal": 1}}}, "has none"),
    ],
)
def test_what_is_not_offered_is_refused_before_anything_starts(keys, said):
    with pytest.raises(pydantic.ValidationError, match=said):
        srd.Study(**town_study() | keys)


@pytest.mark.slow
def test_on_ray_a_curve_shares_its_preparation_and_has_the_same_rows(cluster):
    study = town_study("trips", grid={"B": {"from": "0%", "to": "100%", "count": 161}})
    done = srd.run(study, "on ray", address=cluster.address)
    with done.results as remote, ran(study) as inline:
        assert done.tasks > 3 and tables_of(remote) == tables_of(inline)
