"""The whole method: a suggested basis, exact confirmation, refinement, and at last exact pivots."""

from ..budget import Budget
from .auxiliary import Elastic, recession
from .form import Answer, Form, OutOfTime, require_time
from .simplex import pivot_to_answer
from .vectors import ZERO, Scaled
from .vertex import Vertex

_REFINEMENTS = 12


def solve(form: Form, start: list[int] | None, budget: Budget, floats: bool) -> Answer:
    """A full proof, or when time runs out the feasible point and the feasible duals that were last seen."""
    if form.has_crossed_bounds():
        return Answer(farkas=Scaled([ZERO] * len(form.rows)), basis=start)
    search = _Search(form, budget, floats and bool(form.rows) and form.width > 0)
    try:
        return search.run(start)
    except OutOfTime:
        return search.best


class _Search:
    def __init__(self, form: Form, budget: Budget, floats: bool, has_optimum: bool = False) -> None:
        self._form, self._budget, self._floats = form, budget, floats
        self._may_be_infeasible = self._may_be_unbounded = not has_optimum
        self._vertex: Vertex | None = None
        self.best = Answer()

    def run(self, start: list[int] | None) -> Answer:
        require_time(self._budget)
        if self._floats and (answer := self._follow_suggestions(start)) is not None:
            return answer
        return pivot_to_answer(self._vertex or self._at(start or self._form.slack_basis()), self._remember)

    def _follow_suggestions(self, start: list[int] | None) -> Answer | None:
        from .floating import Image

        image = Image(self._form, self._budget)
        verdict, basis = image.suggest(start)
        seen = []
        for _ in range(_REFINEMENTS):
            if verdict == "unbounded" and self._may_be_unbounded and (answer := self._seek_ray()):
                return answer
            if verdict != "optimal" and self._may_be_infeasible:
                answer = self._seek_point(basis)
                if answer.farkas is not None:
                    return answer
                basis = answer.basis
            basis = basis or start or self._form.slack_basis()
            if basis in seen:
                break
            seen.append(basis)
            self._vertex = self._at(basis)
            if self._vertex.is_optimal():
                return self._vertex.answer()
            self._remember(self._vertex)
            verdict, basis = image.refine(self._vertex)
            basis = basis or seen[-1]
        return None

    def _seek_point(self, near: list[int] | None) -> Answer:
        """A feasible point or a Farkas proof."""
        self._may_be_infeasible = False
        elastic = Elastic(self._form)
        point, duals, basis = self._optimum(elastic.form, None)
        if elastic.is_stretched(point):
            return Answer(farkas=duals, basis=near or elastic.restricted(basis))
        self.best = self.best._replace(point=point.part(0, self._form.width), basis=elastic.restricted(basis))
        return self.best

    def _seek_ray(self) -> Answer | None:
        """None if there is no ray. If there is one, the program is unbounded or infeasible."""
        self._may_be_unbounded = False
        ray, _, _ = self._optimum(recession(self._form), None)
        if not sum([cost * entry for cost, entry in zip(self._form.costs, ray.entries, strict=False)], ZERO):
            return None
        answer = self.best if self.best.point is not None else self._seek_point(None)
        return answer if answer.farkas is not None else answer._replace(ray=ray)

    def _optimum(self, form: Form, start: list[int] | None) -> tuple[Scaled, Scaled, list[int]]:
        answer = _Search(form, self._budget, floats=True, has_optimum=True).run(start)
        assert answer.point is not None and answer.duals is not None and answer.basis is not None
        return answer.point, answer.duals, answer.basis

    def _at(self, basis: list[int]) -> Vertex:
        return Vertex(self._form, basis, self._budget, self._floats)

    def _remember(self, vertex: Vertex) -> None:
        found = vertex.answer()
        self.best = Answer(found.point or self.best.point, found.duals or self.best.duals, basis=found.basis)
        if found.point is not None:
            self._may_be_infeasible = False
        if found.duals is not None:
            self._may_be_unbounded = False
