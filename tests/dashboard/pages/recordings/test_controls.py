from dataclasses import fields

from clutterscope.core.recordings import ReadingOptions
from clutterscope.dashboard.pages.recordings import controls


def test_the_page_offers_every_reading_option():
    assert set(controls.READING) == {option.name for option in fields(ReadingOptions)}


def test_only_a_complete_change_is_offered_as_a_remedy():
    message = "Give --as-int16, --range-fft, --chirp A,B,C or --channels 0:2,3."
    assert controls.remedies(message, ReadingOptions()) == {
        "--as-int16": {"as_int16": True},
        "--channels 0:2,3": {"channels": "0:2,3"},
    }
    assert controls.remedies("Leave out --as-int16.", ReadingOptions(as_int16=True)) == {}
    whole = "--shape 9,2,2 --axes range,channel,iq"
    assert controls.remedies(f"Give {whole}.", ReadingOptions()) == {
        whole: {"shape": "9,2,2", "axes": "range,channel,iq"}
    }
    assert controls.remedies("Give --shape A,B --axes range,channel.", ReadingOptions()) == {}
