"""What a call log gives to `[operations]`."""

import numpy as np

from dss.base.findings import Findings
from dss.errors import Fault
from dss.messages import Aside, Key, Message
from dss.places.call_log import CallLog
from dss.places.call_rates import CallRates, call_rates
from dss.scenario.schema import Settings


def with_call_rates(settings: Settings, log: CallLog, counted: np.ndarray, findings: Findings) -> Settings:
    """`[operations]` gets the rates that it does not state itself, from the calls that are `counted`."""
    file, stated = log.table.file, settings.operations
    rates = CallRates(None, None) if log.moments is None else call_rates(log.moments, counted, file, findings)
    found = {name: value for name, value in vars(rates).items() if value and name not in (stated or {})}
    if stated is not None and "calls_per_hour" not in found | stated:
        findings.faults += log.unreadable  # the cause of what will be reported as missing
    _say_if_utc(settings, log, findings, is_used=stated is not None and "hourly" in found)
    if not found:
        return settings
    said = {"calls_per_hour": "calls_per_hour", "hourly": f"its {len(rates.hourly or ())} hourly rates"}
    taken_over = f"takes {' and '.join(said[name] for name in found)} from the log."
    if stated is None:
        needed = Key("service_minutes", section="operations")
        findings.note(Message(f"{file}: to simulate, add ", needed, f". It {taken_over}"))
        return settings
    findings.note(Message(f"{file}: ", Aside("[operations]", "the simulation"), f" {taken_over}"))
    return settings.model_copy(update={"operations": found | stated})


def _say_if_utc(settings: Settings, log: CallLog, findings: Findings, *, is_used: bool) -> None:
    offsets = np.array([]) if log.moments is None else log.moments.offset[~np.isnan(log.moments.offset)]
    if settings.demand.time_zone or not len(offsets) or offsets.any():
        return
    message = "Its hours are those of UTC, as Unix times and stamps that end in Z or +00 are."
    remedy = Message("For local hours, name the zone: ", Key("time_zone", "Region/City", "demand"), ".")
    fault = Fault(message, remedy, log.table.file, column=log.time[-1], kind="utc")
    if is_used:
        findings.warnings.append(fault)
    else:
        findings.note(Message(str(fault), kind="utc"))
