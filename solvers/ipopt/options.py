"""IPOPT's options, from every place where a caller may give them, in the one form that both routes take."""

import logging
import os
import re
import shlex
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from sorbed.common.errors import InputError

Options = dict[str, Any]

# MUMPS's own default. At IPOPT's 1e-6 it miscounts the negative eigenvalues of a bed's Newton system, and IPOPT
# answers with a regularisation that shrinks every step to nothing.
MUMPS_PIVOT_TOLERANCE = 1e-2
LIBRARIES = {"hsllib", "pardisolib"}  # options that load a linear solver of the user's own
_LICENSED = ("ma27", "ma57", "ma77", "ma86", "ma97", "pardiso", "pardisomkl", "wsmp")
_AMPL_ONLY = ("halt_on_ampl_error", "wantsol", "solver")
# Keywords of Pyomo's other solvers that say how to write a model, and have no bearing on the answer.
_WRITING = ("symbolic_solver_labels", "file_determinism", "solver_io", "suffixes", "writer_config")
_RENAMED = {"timelimit": "max_cpu_time", "time_limit": "max_cpu_time", "logfile": "output_file"}
_LOG = logging.getLogger("sorbed.ipopt")


def from_keywords(keywords: Mapping[str, Any]) -> Options:
    """The options in the keywords of a Pyomo solver or its `solve`. As in Pyomo, the string wins over the mapping."""
    rest = {key: each for key, each in keywords.items() if each is not None}
    options = {**rest.pop("solver_options", {}), **rest.pop("options", {})}
    for word in _words(rest.pop("options_string", "")):
        key, equals, setting = word.partition("=")
        if not equals:
            raise InputError(f"options_string takes name=value, not {word!r}.")
        options[key] = setting
    options |= {option: rest.pop(key) for key, option in _RENAMED.items() if key in rest}
    if unused := [key for key, each in rest.items() if each and key not in _WRITING]:
        _LOG.warning("Sorbed's IPOPT ignores %s. Give IPOPT's own options as options={...}.", ", ".join(unused))
    return options


def settle(given: Mapping[str, Any]) -> Options:
    """Plain names and typed values, with those of `option_file_name` beneath them."""
    options = {key.removeprefix("OF_"): each for key, each in given.items() if each is not None}
    if path := options.pop("option_file_name", None):
        options = _read(path) | options
    if log := options.pop("output_file", None):
        options["output_file"] = _writable(log)
        options.setdefault("file_print_level", options.get("print_level", 5))  # whatever `tee` does to print_level
    options = {key: _typed(each) for key, each in options.items() if key not in _AMPL_ONLY}
    for key, each in options.items():
        if str(each) in ("", "nan"):  # IPOPT takes both, and after an empty value reads no further
            raise InputError(f"The option {key} has no value.")
    if options.get("print_level", 0) not in range(13):  # without `tee`, IPOPT never sees it
        raise InputError(f"The option print_level must be a whole number from 0 to 12, not {options['print_level']!r}.")
    if options.get("nlp_scaling_method") == "user-scaling":  # both routes hand over a scaled problem
        options["nlp_scaling_method"] = "none"
    return options


def for_mumps(options: Options) -> Options:
    """For an IPOPT that has no licensed linear solver: without a request for one, and with safe pivots."""
    absent = {"linear_solver": _LICENSED, "linear_system_scaling": ("mc19",)}
    kept = {key: each for key, each in options.items() if each not in absent.get(key, ())}
    return with_safe_pivots(kept)


def with_safe_pivots(options: Options) -> Options:
    return options if "mumps_pivtolmax" in options else {"mumps_pivtol": MUMPS_PIVOT_TOLERANCE} | options


def as_file(options: Options) -> str:
    """The text of an options file."""
    quoted = {key: str(each) if re.fullmatch(r"[^\s#]+", str(each)) else f'"{each}"' for key, each in options.items()}
    return "".join(f"{key} {each}\n" for key, each in quoted.items())


def require_accepted(log: str) -> None:
    """Raise what IPOPT said against an options file, if anything."""
    said = r'Setting: .*|(?<=Exception message: )(Read )?Option:? ".*'
    if found := re.search(said, log):
        raise InputError(f"IPOPT refused an option. {found[0].strip()}")


def _writable(path: Any) -> str:
    """In full, as the executable runs in another folder."""
    try:
        with open(str(path), "a", encoding="utf-8"):
            return os.path.abspath(str(path))
    except OSError as error:
        raise InputError(f"The output_file {path} cannot be written: {error.strerror}.") from None


def _read(path: Any) -> Options:
    try:
        text = Path(path).read_text(encoding="utf-8")
    except (OSError, TypeError, UnicodeError) as error:
        raise InputError(f"The option_file_name {path} cannot be read: {error}.") from None
    words = [word.strip('"') for word in re.findall(r'#.*|"[^"]*"|\S+', text) if not word.startswith("#")]
    if len(words) % 2:
        raise InputError(f"{path} must hold a name and a value for each option.")
    return dict(reversed(list(zip(words[::2], words[1::2], strict=True))))  # IPOPT keeps the first of two settings


def _words(text: str) -> list[str]:
    reader = shlex.shlex(text, posix=True)
    reader.whitespace_split, reader.commenters, reader.escape = True, "", ""  # a backslash belongs to a Windows path
    try:
        return list(reader)
    except ValueError as error:
        raise InputError(f"options_string cannot be read: {error}.") from None


def _typed(setting: Any) -> Any:
    """A word or a number. IPOPT takes 100 for any number, but 100.0 not for a count."""
    if isinstance(setting, bool):
        return "yes" if setting else "no"
    with suppress(ValueError):
        number = float(str(setting).lower().replace("d", "e"))  # IPOPT reads Fortran's 1d-8
        return int(number) if number.is_integer() and abs(number) < 2**31 else number
    return str(setting)
