"""The number in a reply."""

from decimal import Decimal

import pytest

from carbonline.models.polling.values import NoReading, as_displayed, dlt645_number, register_number


def words(text):
    return [int(word, 16) for word in text.split()]


@pytest.mark.parametrize(
    ("registers", "format", "order", "number"),
    [
        ("3039", "uint16", "big", "12345"),
        ("FFFE", "int16", "big", "-2"),
        ("0001 E240", "uint32", "big", "123456"),
        ("E240 0001", "uint32", "little", "123456"),
        ("0000 0000", "uint32", "big", "0"),
        ("449A 51EC", "float32", "big", "1234.56"),
        ("4B7F FFFF", "float32", "big", "16777215"),
        ("0000 3FC0", "float32", "little", "1.5"),
        ("0000 0001 0000 0002", "uint64", "big", "4294967298"),
        ("0002 0000 0001 0000", "int64", "little", "4294967298"),
        ("4059 2000 0000 0000", "float64", "big", "100.5"),
    ],
)
def test_registers(registers, format, order, number):
    assert register_number(words(registers), format, order) == Decimal(number)


@pytest.mark.parametrize(
    ("registers", "format"),
    [
        ("FFFF", "uint16"),
        ("7FFF", "int16"),
        ("FFFF FFFF", "uint32"),
        ("8000 0000", "int32"),
        ("FFFF FFFE", "int32"),  # negative
        ("7FC0 0000", "float32"),  # not a number
        ("7F80 0000", "float32"),  # infinite
        ("7F7F FFFF", "float32"),  # the largest
        ("0000 449A", "float32"),  # words the wrong way round: nearly zero
        ("FFFF FFFF FFFF FFFF", "uint64"),
        ("7FF8 0000 0000 0000", "float64"),
    ],
)
def test_what_is_no_value_is_no_reading(registers, format):
    with pytest.raises(NoReading):
        as_displayed(register_number(words(registers), format, "big"), Decimal("0.01"))


def test_scaling_is_exact_and_a_true_zero_stays():
    assert str(as_displayed(Decimal(123456789012345), Decimal("0.001"))) == "123456789012.345"
    assert str(as_displayed(register_number([0x8000, 0], "float32", "big"), Decimal(1))) == "0"


@pytest.mark.parametrize(
    ("data_id", "data", "number"),
    [
        ("00010000", "78563412", "123456.78"),
        ("00010000", "00000090", "900000"),  # forward energy has no sign
        ("00000000", "00000090", "-100000"),
        ("02030000", "452301", "1.2345"),
        ("02030000", "452381", "-1.2345"),
    ],
)
def test_packed_digits(data_id, data, number):
    assert dlt645_number(data_id, bytes.fromhex(data)) == Decimal(number)


@pytest.mark.parametrize("data", ["FFFFFFFF", "EEEEEEEE", "0A000000", "", "000000"])
def test_other_bytes_are_no_reading(data):
    with pytest.raises(NoReading):
        dlt645_number("00010000", bytes.fromhex(data))
