"""The rows of the libraries that Copter and Plane share."""

from collections.abc import Iterator

from groundstation.preflight.checklist import Finding, Status
from groundstation.preflight.parameters import camera, failsafes
from groundstation.preflight.parameters.rows import (
    Checked,
    Harmless,
    Row,
    is_set,
    must_be_zero,
    returns_home,
)
from groundstation.preflight.snapshot import AircraftSnapshot
from missions.plan import Plan

_RANGEFINDER, _GPS = 2, 3


def _arming_checks(snapshot: AircraftSnapshot, plan: Plan) -> Iterator[Finding]:
    # Up to 4.6 the lowest bit means all of them. From 4.7 each bit skips one.
    if snapshot.parameter("ARMING_SKIPCHK"):
        name, all_on = "ARMING_SKIPCHK", 0
    elif int(snapshot.parameters.get("ARMING_CHECK", 1)) % 2 == 0:
        name, all_on = "ARMING_CHECK", 1
    else:
        return
    detail = f"Some or all arming checks are switched off ({name} is {snapshot.parameter(name):g})."
    yield Finding("warn", detail, f"Set {name} to {all_on}.")


def _rally_points(snapshot: AircraftSnapshot, plan: Plan) -> Iterator[Finding]:
    if snapshot.parameter("RALLY_TOTAL") and returns_home(snapshot, plan):
        detail = "It has rally points, so it may return to one of them and not to home."
        yield Finding("warn", detail, "Make sure that they belong to this field, or clear them.")


def _second_battery(snapshot: AircraftSnapshot, plan: Plan) -> Iterator[Finding]:
    if snapshot.parameter("BATT2_FS_LOW_ACT") or snapshot.parameter("BATT2_FS_CRT_ACT"):
        detail = "A second battery's failsafe can end the flight, and only the first is checked."
        yield Finding("warn", detail, "Make sure that it is charged too.")


def _sources(snapshot: AircraftSnapshot, plan: Plan) -> Iterator[Finding]:
    if (source := snapshot.parameters.get("EK3_SRC1_POSXY", _GPS)) != _GPS:
        detail = f"It does not navigate by GPS (EK3_SRC1_POSXY is {source:g})."
        yield Finding("warn", detail, f"Targets are GPS positions: set it to {_GPS}.")
    if snapshot.parameter("EK3_SRC1_POSZ") == _RANGEFINDER:
        detail = "Its height is from a rangefinder, so it will rise and fall with the ground."
        # The mission's own climbs and descents would come on top of that.
        status: Status = "fail" if plan.request.follows_ground else "warn"
        yield Finding(status, detail, "Set EK3_SRC1_POSZ to 1.")


ROWS: tuple[Row, ...] = (
    Checked("ARMING_SKIPCHK|ARMING_CHECK", "Pre-arm", "Checks switched off", _arming_checks),
    Checked(
        "BATT_CAPACITY BATT_LOW_MAH BATT_LOW_VOLT BATT_CRT_MAH BATT_CRT_VOLT",
        "Battery",
        "A failsafe on the way",
    ),
    Checked("BATT2_MONITOR", "Battery", "A second battery"),
    Checked(
        "BATT2_FS_LOW_ACT BATT2_FS_CRT_ACT",
        "Battery",
        "Its failsafe, which preflight cannot foresee",
        _second_battery,
        is_set("BATT2_MONITOR"),
    ),
    *failsafes.COMMON_ROWS,
    *camera.ROWS,
    Checked("FENCE_ENABLE FENCE_AUTOENABLE FENCE_TYPE", "Fence", "When it is on"),
    Checked(
        "FENCE_ACTION FENCE_OPTIONS FENCE_MARGIN FENCE_RADIUS FENCE_ALT_MAX FENCE_ALT_MIN "
        "FENCE_ALT_MAX_TP FENCE_ALT_MIN_TP",
        "Fence",
        "A breach",
        when=lambda snapshot, plan: snapshot.fence_is_on,
    ),
    must_be_zero("MIS_RESTART", "Mission", "warn", "resuming after a hold starts the route again"),
    Checked("RALLY_TOTAL", "Mission", "A return to somewhere else", _rally_points),
    must_be_zero("SCR_ENABLE", "Mission", "warn", "a script may change the flight unforeseen"),
    must_be_zero("AFS_ENABLE", "Mission", "warn", "the advanced failsafe may end the flight"),
    must_be_zero("AVD_ENABLE", "Mission", "warn", "it may leave the route for other traffic"),
    Checked("EK3_SRC1_POSXY EK3_SRC1_POSZ", "EKF", "Not by GPS; heights over the ground", _sources),
    Harmless("SCR_* AFS_* AVD_* RALLY_*", "Unused unless a checked parameter turns them on"),
    Harmless(
        "AHRS_* EK2_* EK3_* INS* COMPASS_* BARO* GPS* VISO_* FLOW_* BCN* EAHRS_* FFT_* FILT* "
        "CUST_ROT* TCAL* ARMING_*",
        "Sensors and their calibration. The GPS, EKF and Pre-arm lines judge the result",
    ),
    Harmless(
        "BRD_* CAN_* SERIAL* SERVO* NET_* DDS_* SCHED_* FSTRATE_* FRAME_* ESC_* RPM* RELAY* EFI_* "
        "GEN_* TEMP* KDE_* BATT* FORMAT_VERSION DEV_OPTIONS VEHICLE_* SIM_*",
        "Wiring and hardware, which a mission uses as any other flight does",
    ),
    Harmless(
        "SR?_* MAV* SYSID_* TELEM_DELAY GCS_PID_MASK LOG* NTF_* OSD* STAT_* RSSI_* FRSKY_* MSP_* "
        "VTX_* ADSB_* AIS_* DID_* NMEA_*",
        "They only record, show or send",
    ),
    Harmless(
        "RC* FLTMODE* INITIAL_MODE BTN_*",
        "The pilot's controls. The launch sets its own mode, and the monitor sees a take-over",
    ),
    Harmless("CAM* MNT* GRIP_* SPRAY_* WINCH* LGR_*", "Payload and gear, which steer nothing"),
    Harmless("TERRAIN_* RNGFND*", "The mission's heights are above home"),
    Harmless("MIS_TOTAL MIS_OPTIONS", "The mission is verified, and has no jumps"),
    Harmless("FENCE_*", "They act only on a breach, or only report"),
)
