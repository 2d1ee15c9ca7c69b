"""Which options of a source go together. Each refusal names the nearest that do."""

from typing import TYPE_CHECKING

from srd_batch.errors import InputError
from srd_batch.inputs.question import check_routes, check_trips
from srd_workers.core.model.question import Question

if TYPE_CHECKING:
    from srd_batch.inputs.options import ReadOptions

NO_START = "Routes need a start: give --root NODE (in a study, `root: NODE`), or --trips FILE."


def check_combination(options: "ReadOptions", question: Question) -> None:
    measure = question.measure
    if (
        options.closures
        and measure.has_routes
        and not (options.routes == "divert" and question.is_attack)
    ):
        key = "routes: fixed" if question.is_attack else "direction: lower"
        raise InputError(
            f"With `closures`, traffic goes round a link that is closed. Leave out `{key}`."
        )
    check_routes(question, options.routes)
    if options.undirected is False and not measure.has_roots:
        raise InputError(
            f"For the {measure.noun} every link is two-way. Leave out --directed (in a study, "
            "`undirected: false`)."
        )
    if options.trips is not None:
        check_trips(question)
        _check_trips(options)
    elif (options.routes or options.undirected) and not options.roots and measure.has_roots:
        raise InputError(
            NO_START
            if measure.has_routes
            else f"The {measure.noun} needs a start: give --root NODE (in a study, `root: NODE`)."
        )
    if options.cutoff is not None and measure.has_capacities:
        raise InputError(f"A cutoff is a distance, which the {measure.noun} has not. Leave it out.")
    if options.cutoff is not None and options.routes != "divert":
        raise InputError(
            "A cutoff is offered only with `routes: divert`. For fixed routes, make their tree "
            "with `tree from-network`, and read that with `routes: divert`."
        )


def _check_trips(options: "ReadOptions") -> None:
    if options.roots:
        raise InputError("Trips start at their own origins. Give `trips` or `root`, not both.")
    if options.destinations == "leaves":
        raise InputError("Trips form no tree, so there are no leaves. Leave out `destinations`.")
