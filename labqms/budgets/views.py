import json
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from typing import Any
from urllib.parse import parse_qsl

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.http import urlencode
from django.views.decorators.http import require_POST

from labqms.budgets import plots, services
from labqms.budgets.forms import BudgetForm, FormulaForm, ModelForm, RangeForm, RunForm
from labqms.budgets.models import Calculation, Run
from labqms.languages.messages import translated
from labqms.languages.notation import localised
from labqms.metrology import BudgetError
from labqms.pages.budgets import BudgetTable, simulation_facts
from labqms.pages.downloads import picture
from labqms.procedure.budgets import Definition, define
from labqms.sdk import Span
from labqms.sdk.registry import uncertainty_models

RECENT = 15


def choice(request: Any) -> HttpResponse:
    models = {name: each.item for name, each in uncertainty_models().items()}
    recent = Calculation.objects.filter(author=request.user).order_by("-pk")[:RECENT]
    rows = [(each, models.get(each.model), BudgetTable(each.result)) for each in recent]
    return render(request, "budgets/choice.html", {"models": models.values(), "recent": rows})


def new(request: Any, model: str = "") -> HttpResponse:
    form = _form(model, data=_edited_figures(request) or request.POST or None)
    if form is None:
        raise Http404
    calculation = _calculated(request, form)
    return redirect(calculation) if calculation else _figures_page(request, form, model)


def with_edited_figures(view: Callable[[Any, Calculation], HttpResponse]) -> Callable[..., Any]:
    """A button beside a result acts on the figures that the page shows, calculated or not."""

    @wraps(view)
    def calculating_first(request: HttpRequest, pk: int) -> HttpResponse:
        shown = get_object_or_404(Calculation, pk=pk)
        figures = _edited_figures(request, shown.result["output"])
        if (form := _form(shown.model, data=figures) if figures else None) is None:
            return view(request, shown)
        edited = _calculated(request, form)
        return view(request, edited) if edited else _figures_page(request, form, shown.model)

    return calculating_first


@with_edited_figures
def detail(request: HttpRequest, calculation: Calculation) -> HttpResponse:
    if request.method != "POST":
        return _page(request, calculation, RunForm())
    plotted = {name: request.POST[name] for name in RangeForm.base_fields if name in request.POST}
    return redirect(f"{calculation.get_absolute_url()}?{urlencode(plotted)}#range")


@require_POST
@with_edited_figures
def start_run(request: HttpRequest, calculation: Calculation) -> HttpResponse:
    form = RunForm(request.POST)
    if form.is_valid():
        try:
            services.start_run(calculation, **form.cleaned_data)
            plotted = request.GET.urlencode()
            return redirect(f"{calculation.get_absolute_url()}?{plotted}#monte-carlo")
        except BudgetError as error:
            form.add_error("trials", translated(error.message))
    return _page(request, calculation, form)


def run_panel(request: HttpRequest, pk: int) -> HttpResponse:
    """Polled while the run's job works."""
    return render(request, "budgets/run.html", _run(get_object_or_404(Run, pk=pk)))


def run_histogram(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(Run, pk=pk)
    if not (run.result and run.result.get("histogram")):
        raise Http404
    return picture(plots.histogram(run.result, run.calculation.result))


def range_plot(request: HttpRequest, pk: int) -> HttpResponse:
    """Over the range in the query, or else over the model's own."""
    definition = _definition(get_object_or_404(Calculation, pk=pk))
    if definition is None:
        raise Http404
    form = RangeForm(definition.budget, data=request.GET)
    if form.is_valid():
        index, *ends = form.cleaned_data.values()
        span = Span(definition.budget.inputs[index], *ends)
        own = definition.measurand.span
        return picture(plots.range_plot(definition, span, bool(own and own.input is span.input)))
    if request.GET or definition.measurand.span is None:
        raise Http404
    return picture(plots.range_plot(definition, definition.measurand.span, against_result=True))


def budget_file(request: HttpRequest, pk: int) -> HttpResponse:
    return HttpResponse(
        json.dumps(get_object_or_404(Calculation, pk=pk).definition, ensure_ascii=False, indent=2),
        content_type="application/json",
        headers={"Content-Disposition": f'attachment; filename="budget-{pk}.json"'},
    )


def _form(model: str, **kwargs: Any) -> BudgetForm | None:
    if not model:
        return FormulaForm(**kwargs)
    installed = uncertainty_models().get(model)
    return ModelForm(installed.item, **kwargs) if installed else None


def _edited_figures(request: HttpRequest, output: str = "") -> dict[str, str]:
    """What budget.js sends along with another form. It is empty if no figure was changed."""
    figures = dict(parse_qsl(request.POST.get("edited-figures", ""), keep_blank_values=True))
    return figures and figures | {"output": request.POST.get("output", output)}


def _calculated(request: Any, form: BudgetForm) -> Calculation | None:
    """None if the form has faults to show."""
    if form.is_valid():
        try:
            return services.calculate(request.user, form.definition(), form.typed())
        except BudgetError as error:
            form.show(error)
    return None


def _figures_page(request: HttpRequest, form: BudgetForm, model: str) -> HttpResponse:
    return render(request, "budgets/budget.html", {"form": form, "model": model})


def _definition(calculation: Calculation) -> Definition | None:
    """None if its plugin is gone or has changed. The stored result is still shown."""
    with suppress(BudgetError):
        definition = define(calculation.definition)
        return definition if definition.budget.inputs else None
    return None


def _page(request: HttpRequest, calculation: Calculation, run_form: RunForm) -> HttpResponse:
    run = calculation.runs.order_by("pk").last()
    context = {
        "calculation": calculation,
        "model": calculation.model,
        "form": _form(calculation.model, initial=calculation.typed),
        "table": BudgetTable(calculation.result),
        **(_run(run) if run else {}),
    }
    if definition := _definition(calculation):
        context |= {"definition": definition, "run_form": run_form, **_range(request, definition)}
    return render(request, "budgets/budget.html", context)


def _run(run: Run) -> dict[str, Any]:
    figures = run.result and run.result.get("figures")
    job = None if run.result else services.simulate.latest(run.pk)
    return {
        "run": run,
        "run_facts": figures and simulation_facts(figures, run.calculation.result),
        "run_error": job and job.error,
    }


def _range(request: HttpRequest, definition: Definition) -> dict[str, Any]:
    budget, span = definition.budget, definition.measurand.span
    if "input" in request.GET:
        form = RangeForm(budget, data=request.GET)
        query = urlencode(form.cleaned_data) if form.is_valid() else ""
        return {"range_form": form, "range_query": query, "has_range": form.is_valid()}
    if span is None or span.input not in budget.inputs:
        return {"range_form": RangeForm(budget)}
    initial = {
        "input": budget.inputs.index(span.input),
        "low": localised(f"{span.low:.6g}"),
        "high": localised(f"{span.high:.6g}"),
        "logarithmic": span.is_logarithmic,
    }
    return {"range_form": RangeForm(budget, initial=initial), "has_range": True}
