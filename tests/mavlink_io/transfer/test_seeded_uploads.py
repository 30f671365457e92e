"""A thousand uploads over bad links, judged by what the aircraft holds afterwards."""

import math
import random
from collections import Counter
from dataclasses import replace

from mavlink_io import UploadFailed
from mavlink_io.transfer.download import Download
from mavlink_io.transfer.verified import upload_verified
from tests.mavlink_io.autopilot import Autopilot, mission
from tests.mavlink_io.radio import Radio


def trial(seed, most_loss, hostile):
    """The outcome, once it has been checked against the aircraft."""
    rng = random.Random(seed)
    old = mission(rng.randint(1, 40), seed=1)
    new = mission(rng.choice([2, 10, 100, *[rng.randint(2, 30)] * 9]), seed=2)
    autopilot = Autopilot(items=old)
    radio = Radio(
        autopilot,
        seed,
        loss=rng.choice([most_loss, rng.uniform(0, most_loss)]),
        repeats=rng.uniform(0, 0.1),
        late=rng.uniform(0, 0.1),
        delay_s=rng.uniform(0.005, 0.2),
    )
    Download(radio.wire, "mission").run()  # The backup, whose late answers are still in the air.
    if hostile:
        radio.cut_at(rng.randrange(8 * len(new)), rng.choice([math.inf, 2, 10, 18]))
        if rng.random() < 0.2:
            radio.after(rng.uniform(0, 3), autopilot.reboot)
        if rng.random() < 0.2:
            victim, fault = rng.randrange(1, len(new)), rng.choice([0.5, 1])
            autopilot.store_as = lambda seq, item: (
                replace(item, lon=item.lon + 1e-7)
                if seq == victim and rng.random() < fault
                else item
            )
    try:
        upload_verified(radio.wire, new)
        outcome = "success"
    except UploadFailed as error:
        outcome = error.aftermath
        assert ("UNSAFE" in str(error)) == (outcome == "unsafe"), seed
    radio.wait(2)  # Late packets land.
    expected = {"success": new, "unchanged": old, "cleared": []}.get(outcome, autopilot.mission)
    assert autopilot.mission[1:] == expected[1:], (seed, outcome)
    return outcome


def test_up_to_40_percent_loss_and_cuts_never_report_success_on_a_wrong_mission():
    outcomes = Counter(trial(seed, 0.4, hostile=True) for seed in range(1000))
    print(dict(outcomes))
    assert min(outcomes[outcome] for outcome in ("success", "cleared", "unsafe")) > 100


def test_up_to_20_percent_loss_with_no_cut_always_succeeds():
    assert {trial(seed, 0.2, hostile=False) for seed in range(1000)} == {"success"}
