import pytest

from metaloc_mcflp.model.units import with_unit


@pytest.mark.parametrize(
    ("value", "unit", "said"),
    [
        (1500, "£", "£1,500"),
        (-1500.4, "€", "-€1,500"),
        (4.8, "$", "$4.80"),
        (2.5, "£m", "£2.5m"),
        (2.5, "US$ Millions", "US$2.5 million"),
        (300, "EUR", "300 EUR"),
        (150.5, "thousand dollars", "150.5 thousand dollars"),
        (7, "k€", "7 k€"),
        (7, "£ at 2024 prices", "7 £ at 2024 prices"),
        (12.345, "minutes", "12.3 minutes"),
        (1.001, "minutes", "1 minute"),
        (2982.13, "metres", "2,982 metres"),
        (0.8456, "km", "0.846 km"),
        (1, "people", "1 person"),
        (1234567.8, "", "1,234,568"),
    ],
)
def test_an_amount_is_said_with_its_unit(value, unit, said):
    assert with_unit(value, unit) == said
