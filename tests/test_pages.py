import pytest

from dashboard import charts, checked, open_app, set_tab, unescaped
from pages.parts.routes import COMPARE, OVERVIEW, REASONS
from pension_core import change, load_study
from pension_core.basis import Basis
from pension_core.reporting.catalogue import topic
from pension_core.reporting.controls import CONTROLS
from pension_core.reporting.plotly import figure
from pension_core.study.file import example_names, study_text

ANSWERING = [OVERVIEW, COMPARE, *REASONS]
MOVES = dict(zip(CONTROLS, [0.4, -0.02, 0.83, 0.012, "cyclical"], strict=True))


def sidebar_html(app):
    return " ".join(element.proto.body for element in app.sidebar.get("html"))


@pytest.mark.parametrize("example", example_names())
def test_every_page_answers_for_every_example_and_follows_the_funding_ratio(example):
    app = open_app(study=example)
    for route in ANSWERING:
        app = checked(app.switch_page(route.script))
        before, slider = charts(app), app.slider(key="fund.funding_ratio")
        assert before and not app.error, (route.name, unescaped(app.error))
        app = checked(slider.set_value(slider.value + 2))
        assert charts(app) != before, route.name


@pytest.mark.parametrize("route", ANSWERING, ids=lambda route: route.name)
def test_every_tab_opens(route):
    found, app = topic(route.topic), open_app(route.name)
    tabs = {detail.title: detail.specialist for detail in found.details} | {"Inputs": False, "Method": True}
    for title, specialist in tabs.items():
        app = checked(set_tab(app, found.title, title, specialist))
        assert not app.error and app.container(key="tab").children, title


@pytest.mark.parametrize("route", ANSWERING[1:], ids=lambda route: route.name)
def test_a_control_is_said_to_have_no_effect_only_where_it_has_none(route):
    found, study = topic(route.topic), change(load_study(), {"simulation.paths": 512})

    def drawn(study):
        answer = found.answer(Basis(study))
        return answer.sentence, answer.figures, [figure(chart) for chart in answer.charts]

    assert {key for key, value in MOVES.items() if drawn(change(study, {key: value})) != drawn(study)} <= set(
        found.controls
    )
    idle = len(set(CONTROLS) - set(found.controls))
    assert sidebar_html(open_app(route.name)).count("No effect here") == idle


def test_the_study_survives_page_changes():
    app = checked(
        open_app("allocation", tab=("Allocation", "Inputs")).number_input(key="objective.horizon").set_value(7)
    )
    app = checked(app.slider(key="views.expansion_probability").set_value(58.4))
    app = checked(checked(app.switch_page("duration.py")).switch_page("allocation.py"))
    assert app.session_state.study.objective.horizon == 7
    assert "Very gloomy (view I)" in sidebar_html(app)


def test_a_typed_bad_value_is_named_and_changes_nothing():
    app = open_app("allocation", tab=("Allocation", "Inputs"))
    study, before = app.session_state.study, charts(app)
    app.session_state["tab:Allocation"] = "Inputs"
    app = checked(app.number_input(key="objective.confidence").set_value(140))
    assert "objective.confidence" in unescaped(app.error) and "140%" in unescaped(app.error)
    assert app.session_state.study == study and charts(app) == before
    assert app.number_input(key="objective.confidence").value == 95


def test_an_uploaded_study_opens_a_bad_one_changes_nothing_and_undo_goes_back():
    app = open_app()
    first, saved = app.session_state.study, change(app.session_state.study, {"objective.surplus_target": -0.1})
    bad = study_text(saved).replace("funding_ratio = 1.0", "funding_ratio = 90")
    app = checked(app.file_uploader(key="upload").set_value(("bad.toml", bad.encode(), "text/plain")))
    assert "fund.funding_ratio" in unescaped(app.error) and app.session_state.study == first
    app = checked(app.file_uploader(key="upload").set_value(("good.toml", study_text(saved).encode(), "text/plain")))
    assert app.session_state.study == saved and app.slider(key="objective.surplus_target").value == -10
    app = checked(next(button for button in app.button if button.label == "Undo").click())
    assert app.session_state.study == first


@pytest.mark.parametrize("page", ["allocation", "compare"])
def test_a_target_out_of_reach_falls_back_and_offers_the_lower_one(page):
    app = open_app(page, "us-closed-plan", {"fund.funding_ratio": 1.0})
    shown = charts(app)
    assert "out of reach" in unescaped(app.warning) and shown and not app.error
    app = checked(app.button(key="reachable").click())
    assert not app.warning and charts(app) == shown and app.session_state.study.objective.surplus_target < 0.01


def test_an_override_is_marked_and_can_be_reset():
    app = open_app("duration", changes={"duration.equity_premium": 0.03}, tab=("Duration", "Inputs"))
    assert "overridden" in app.number_input(key="duration.equity_premium").label
    app = checked(app.button(key="reset:duration").click())
    assert app.session_state.study.duration.equity_premium is None
