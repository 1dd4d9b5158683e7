import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipeorgan.config.catalog import Catalog
from pipeorgan.models.declaration import Dimension

AIR = 90_000.0


@pytest.mark.parametrize(
    ("written", "dimension", "si"),
    [
        ("1 bbl", "VOLUME", 42 * 231 * 0.0254**3),
        ("86400 bbl/day", "FLOW", 0.158987295),
        ("60 cfm", "FLOW", 0.3048**3),
        ("60 gpm", "FLOW", 0.003785411784),
        ("3600 m3/h", "FLOW", 1),
        ("3600 m³/h", "FLOW", 1),
        ("1 psia", "PRESSURE", 6894.757293),
        ("1 psig", "PRESSURE", AIR + 6894.757293),
        ("2 barg", "PRESSURE", AIR + 2e5),
        ("2 bar(a)", "PRESSURE", 2e5),
        ("1 kPag", "PRESSURE", AIR + 1000),
        ("17.1 psi", "PRESSURE_DIFFERENCE", 117900.35),
        ("212 degF", "TEMPERATURE", 373.15),
        ("100 °C", "TEMPERATURE", 373.15),
        ("9 degF", "TEMPERATURE_DIFFERENCE", 5),
        ("60 rpm", "FREQUENCY", 1),
        ("1 rps", "FREQUENCY", 1),
        ("6.283185307 rad/s", "FREQUENCY", 1),
        ("1 bhp", "POWER", 745.69987),
        ("0.62 cSt", "VISCOSITY", 0.62e-6),
        ("19.5 %", "FRACTION", 0.195),
        ("100ms", "TIME", 0.1),
        ("2 GB", "SIZE", 2e9),
    ],
)
def test_units_of_the_trade(written, dimension, si):
    assert Catalog(AIR).quantity(written, Dimension[dimension]) == pytest.approx(si, rel=1e-7)


@pytest.mark.parametrize(
    ("written", "dimension", "message"),
    [
        ("660 psi", "PRESSURE", 'Write "660 psig" or "660 psia"'),
        ("5 psig", "PRESSURE_DIFFERENCE", 'Write "5 psi"'),
        ("1,500 gpm", "FLOW", "ambiguous"),
        (5, "TIME", "needs a unit"),
        ("5 ft", "TIME", "wrong kind of unit"),
        ("5 Nm3/h", "FLOW", "wrong kind of unit"),
        ("5 pisg", "PRESSURE", "Did you mean"),
        ("20 C", "TEMPERATURE", "degC"),
        ("1 m**9**9**9", "LENGTH", "not a known unit"),
    ],
)
def test_a_doubtful_quantity_is_refused(written, dimension, message):
    with pytest.raises(ValueError, match=message):
        Catalog(AIR).quantity(written, Dimension[dimension])


@given(st.text("0123456789.e-+ /*^%psigmhf°(", max_size=14))
def test_any_text_gives_a_number_or_a_message(written):
    try:
        assert isinstance(Catalog(AIR).quantity(written, Dimension.PRESSURE), float)
    except ValueError as error:
        assert str(error).endswith((".", "?"))
