"""Solve an uncapacitated problem, and certify the answer."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from ...branching import Goal, search
from ...errors import InputError, listing
from ...numbers import decimal_text, exact_text, vector_text
from ...options import Options
from ...results import certify
from ..metrics import GENERAL, METRIC, RELAXED, SQUARED, CostClass, classify
from ..network import Mask, Network
from ..problem import LocationProblem
from ..result import LocationResult
from .lagrangian import LagrangianModel
from .named import ALGORITHMS


def solve(problem: LocationProblem, options: Options) -> LocationResult:
    options.require_algorithm(problem.kind, ALGORITHMS)
    network = Network(problem)
    model = LagrangianModel(network, options.seed or 0)
    if options.algorithm == "auto" or _evident_infeasibility(network):
        tree = search(model, Goal(options.gap or Fraction(0)), options.budget)
        return _certified(model, tree, model.incumbent.solution, options)
    if problem.open_limit < network.site_count:
        raise InputError(f"max_open: the algorithm {options.algorithm} cannot limit the open sites; use auto")
    costs = classify(network)
    run = ALGORITHMS[options.algorithm](network, costs, options)
    model.offer(run.opened)
    cost = model.incumbent.cost or Fraction(0)
    ratios = [ratio for ratio in (run.guarantee, None if options.gap is None else 1 + options.gap) if ratio]
    tree = search(model, Goal(enough=cost / min(ratios) if ratios else Fraction(0)), options.budget)
    result = _certified(model, tree, run.opened, options, run.guarantee)
    notes = [_class_note(costs), *run.notes]
    if run.guarantee is None and not run.notes:
        notes.append(f"No theorem covers {options.algorithm} on such costs: {costs.violation}.")
    elif run.guarantee is not None and result.guarantee is None:
        notes.append("Time ran out before the lower bound showed the theorem's factor.")
    return replace(result, cost_class=costs.name, tau=costs.tau, notes=tuple(notes))


def _certified(
    model: LagrangianModel,
    tree: list[dict[str, object]],
    opened: Mask | None,
    options: Options,
    guarantee: Fraction | None = None,
) -> LocationResult:
    network, problem = model.network, model.network.problem
    proof: dict[str, object] = {"scale": exact_text(model.scale), "tree": tree}
    if opened is not None:
        proof["open"] = vector_text(np.flatnonzero(opened).tolist())
    verdict = certify(problem.statement(), proof, guarantee)
    result = LocationResult(problem=problem.kind, algorithm=options.algorithm, **verdict)
    if result.status == "infeasible":
        shortage = f"no choice of at most {problem.max_open} sites (max_open) reaches every client."
        return replace(result, cause=_evident_infeasibility(network) or shortage)
    if opened is None:
        return result
    names = [site.name for site in problem.facilities]
    assignment: dict[str, dict[str, Fraction]] = {client.name: {} for client in problem.clients}
    for j, site in zip(network.clients, network.site[network.nearest_pairs(opened)].tolist(), strict=True):
        assignment[problem.clients[j].name][names[site]] = problem.clients[j].demand
    return replace(result, open_sites=tuple(names[i] for i in np.flatnonzero(opened)), assignment=assignment)


def _evident_infeasibility(network: Network) -> str | None:
    problem = network.problem
    stranded = [repr(problem.clients[network.clients[k]].name) for k in np.flatnonzero(network.degree == 0)]
    if stranded:
        return f"no site reaches the client{'s' * (len(stranded) > 1)} {listing(stranded)}."
    forced = [repr(site.name) for site in problem.facilities if site.forced]
    if len(forced) > problem.open_limit:
        return f"{len(forced)} sites must be open ({listing(forced)}), but max_open is {problem.max_open}."
    return None


def _class_note(costs: CostClass) -> str:
    tau = decimal_text(costs.tau or Fraction(0), up=True, digits=7)
    return {
        METRIC: "The costs are metric.",
        SQUARED: "The costs are a squared metric.",
        RELAXED: f"The costs are tau-relaxed, with least tau = {tau}.",
        GENERAL: "The costs are not tau-relaxed for any tau.",
    }[costs.name]
