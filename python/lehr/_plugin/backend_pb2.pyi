from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Encoding(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    ENCODING_UNSPECIFIED: _ClassVar[Encoding]
    ENCODING_BINARY: _ClassVar[Encoding]
    ENCODING_K_HOT: _ClassVar[Encoding]
    ENCODING_ONE_HOT: _ClassVar[Encoding]

class ArrayKind(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    ARRAY_KIND_UNSPECIFIED: _ClassVar[ArrayKind]
    ARRAY_KIND_LINEAR: _ClassVar[ArrayKind]
    ARRAY_KIND_SPARSE_I: _ClassVar[ArrayKind]
    ARRAY_KIND_SPARSE_J: _ClassVar[ArrayKind]
    ARRAY_KIND_SPARSE_VALUE: _ClassVar[ArrayKind]
    ARRAY_KIND_DENSE: _ClassVar[ArrayKind]
    ARRAY_KIND_DENSE32: _ClassVar[ArrayKind]
    ARRAY_KIND_RANK_ONE: _ClassVar[ArrayKind]
    ARRAY_KIND_INITIAL_STATE: _ClassVar[ArrayKind]
    ARRAY_KIND_CONSTRAINT_SIZES: _ClassVar[ArrayKind]
    ARRAY_KIND_CONSTRAINT_BOUNDS: _ClassVar[ArrayKind]
    ARRAY_KIND_CONSTRAINT_VARIABLES: _ClassVar[ArrayKind]
    ARRAY_KIND_CONSTRAINT_COEFFICIENTS: _ClassVar[ArrayKind]
    ARRAY_KIND_COOLING: _ClassVar[ArrayKind]

class Schedule(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    SCHEDULE_UNSPECIFIED: _ClassVar[Schedule]
    SCHEDULE_EXCHANGE: _ClassVar[Schedule]
    SCHEDULE_ANNEAL: _ClassVar[Schedule]

class Stop(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    STOP_UNSPECIFIED: _ClassVar[Stop]
    STOP_CONVERGED: _ClassVar[Stop]
    STOP_SWEEPS: _ClassVar[Stop]
    STOP_TIME: _ClassVar[Stop]
    STOP_TARGET: _ClassVar[Stop]
    STOP_CANCELLED: _ClassVar[Stop]
ENCODING_UNSPECIFIED: Encoding
ENCODING_BINARY: Encoding
ENCODING_K_HOT: Encoding
ENCODING_ONE_HOT: Encoding
ARRAY_KIND_UNSPECIFIED: ArrayKind
ARRAY_KIND_LINEAR: ArrayKind
ARRAY_KIND_SPARSE_I: ArrayKind
ARRAY_KIND_SPARSE_J: ArrayKind
ARRAY_KIND_SPARSE_VALUE: ArrayKind
ARRAY_KIND_DENSE: ArrayKind
ARRAY_KIND_DENSE32: ArrayKind
ARRAY_KIND_RANK_ONE: ArrayKind
ARRAY_KIND_INITIAL_STATE: ArrayKind
ARRAY_KIND_CONSTRAINT_SIZES: ArrayKind
ARRAY_KIND_CONSTRAINT_BOUNDS: ArrayKind
ARRAY_KIND_CONSTRAINT_VARIABLES: ArrayKind
ARRAY_KIND_CONSTRAINT_COEFFICIENTS: ArrayKind
ARRAY_KIND_COOLING: ArrayKind
SCHEDULE_UNSPECIFIED: Schedule
SCHEDULE_EXCHANGE: Schedule
SCHEDULE_ANNEAL: Schedule
STOP_UNSPECIFIED: Stop
STOP_CONVERGED: Stop
STOP_SWEEPS: Stop
STOP_TIME: Stop
STOP_TARGET: Stop
STOP_CANCELLED: Stop

class DescribeRequest(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class DescribeResponse(_message.Message):
    __slots__ = ("name", "version", "device", "encodings", "capabilities", "max_variables", "options", "processors")
    NAME_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    DEVICE_FIELD_NUMBER: _ClassVar[int]
    ENCODINGS_FIELD_NUMBER: _ClassVar[int]
    CAPABILITIES_FIELD_NUMBER: _ClassVar[int]
    MAX_VARIABLES_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    PROCESSORS_FIELD_NUMBER: _ClassVar[int]
    name: str
    version: str
    device: str
    encodings: _containers.RepeatedScalarFieldContainer[Encoding]
    capabilities: _containers.RepeatedScalarFieldContainer[str]
    max_variables: int
    options: _containers.RepeatedCompositeFieldContainer[Option]
    processors: int
    def __init__(self, name: _Optional[str] = ..., version: _Optional[str] = ..., device: _Optional[str] = ..., encodings: _Optional[_Iterable[_Union[Encoding, str]]] = ..., capabilities: _Optional[_Iterable[str]] = ..., max_variables: _Optional[int] = ..., options: _Optional[_Iterable[_Union[Option, _Mapping]]] = ..., processors: _Optional[int] = ...) -> None: ...

class Option(_message.Message):
    __slots__ = ("name", "help", "default_value", "values")
    NAME_FIELD_NUMBER: _ClassVar[int]
    HELP_FIELD_NUMBER: _ClassVar[int]
    DEFAULT_VALUE_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    name: str
    help: str
    default_value: str
    values: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, name: _Optional[str] = ..., help: _Optional[str] = ..., default_value: _Optional[str] = ..., values: _Optional[_Iterable[str]] = ...) -> None: ...

class SolveRequest(_message.Message):
    __slots__ = ("start", "data", "cancel")
    START_FIELD_NUMBER: _ClassVar[int]
    DATA_FIELD_NUMBER: _ClassVar[int]
    CANCEL_FIELD_NUMBER: _ClassVar[int]
    start: Start
    data: bytes
    cancel: bool
    def __init__(self, start: _Optional[_Union[Start, _Mapping]] = ..., data: _Optional[bytes] = ..., cancel: _Optional[bool] = ...) -> None: ...

class Start(_message.Message):
    __slots__ = ("problem", "params", "arrays", "progress")
    PROBLEM_FIELD_NUMBER: _ClassVar[int]
    PARAMS_FIELD_NUMBER: _ClassVar[int]
    ARRAYS_FIELD_NUMBER: _ClassVar[int]
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    problem: Problem
    params: Params
    arrays: _containers.RepeatedCompositeFieldContainer[Array]
    progress: bool
    def __init__(self, problem: _Optional[_Union[Problem, _Mapping]] = ..., params: _Optional[_Union[Params, _Mapping]] = ..., arrays: _Optional[_Iterable[_Union[Array, _Mapping]]] = ..., progress: _Optional[bool] = ...) -> None: ...

class Problem(_message.Message):
    __slots__ = ("encoding", "variables", "k", "offset", "rank_one_factor")
    ENCODING_FIELD_NUMBER: _ClassVar[int]
    VARIABLES_FIELD_NUMBER: _ClassVar[int]
    K_FIELD_NUMBER: _ClassVar[int]
    OFFSET_FIELD_NUMBER: _ClassVar[int]
    RANK_ONE_FACTOR_FIELD_NUMBER: _ClassVar[int]
    encoding: Encoding
    variables: int
    k: int
    offset: float
    rank_one_factor: float
    def __init__(self, encoding: _Optional[_Union[Encoding, str]] = ..., variables: _Optional[int] = ..., k: _Optional[int] = ..., offset: _Optional[float] = ..., rank_one_factor: _Optional[float] = ...) -> None: ...

class Array(_message.Message):
    __slots__ = ("kind", "size")
    KIND_FIELD_NUMBER: _ClassVar[int]
    SIZE_FIELD_NUMBER: _ClassVar[int]
    kind: ArrayKind
    size: int
    def __init__(self, kind: _Optional[_Union[ArrayKind, str]] = ..., size: _Optional[int] = ...) -> None: ...

class Params(_message.Message):
    __slots__ = ("seed", "schedule", "replicas", "ladders", "first_ladder", "hot", "cold", "anneal_sweeps", "sweeps", "time_limit_nanos", "target", "persist", "tolerance", "samples", "every_replica", "threads", "options", "fill")
    class OptionsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    SEED_FIELD_NUMBER: _ClassVar[int]
    SCHEDULE_FIELD_NUMBER: _ClassVar[int]
    REPLICAS_FIELD_NUMBER: _ClassVar[int]
    LADDERS_FIELD_NUMBER: _ClassVar[int]
    FIRST_LADDER_FIELD_NUMBER: _ClassVar[int]
    HOT_FIELD_NUMBER: _ClassVar[int]
    COLD_FIELD_NUMBER: _ClassVar[int]
    ANNEAL_SWEEPS_FIELD_NUMBER: _ClassVar[int]
    SWEEPS_FIELD_NUMBER: _ClassVar[int]
    TIME_LIMIT_NANOS_FIELD_NUMBER: _ClassVar[int]
    TARGET_FIELD_NUMBER: _ClassVar[int]
    PERSIST_FIELD_NUMBER: _ClassVar[int]
    TOLERANCE_FIELD_NUMBER: _ClassVar[int]
    SAMPLES_FIELD_NUMBER: _ClassVar[int]
    EVERY_REPLICA_FIELD_NUMBER: _ClassVar[int]
    THREADS_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    FILL_FIELD_NUMBER: _ClassVar[int]
    seed: int
    schedule: Schedule
    replicas: int
    ladders: int
    first_ladder: int
    hot: float
    cold: float
    anneal_sweeps: int
    sweeps: int
    time_limit_nanos: int
    target: float
    persist: bool
    tolerance: float
    samples: int
    every_replica: bool
    threads: int
    options: _containers.ScalarMap[str, str]
    fill: int
    def __init__(self, seed: _Optional[int] = ..., schedule: _Optional[_Union[Schedule, str]] = ..., replicas: _Optional[int] = ..., ladders: _Optional[int] = ..., first_ladder: _Optional[int] = ..., hot: _Optional[float] = ..., cold: _Optional[float] = ..., anneal_sweeps: _Optional[int] = ..., sweeps: _Optional[int] = ..., time_limit_nanos: _Optional[int] = ..., target: _Optional[float] = ..., persist: _Optional[bool] = ..., tolerance: _Optional[float] = ..., samples: _Optional[int] = ..., every_replica: _Optional[bool] = ..., threads: _Optional[int] = ..., options: _Optional[_Mapping[str, str]] = ..., fill: _Optional[int] = ...) -> None: ...

class SolveResponse(_message.Message):
    __slots__ = ("progress", "result")
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    RESULT_FIELD_NUMBER: _ClassVar[int]
    progress: Progress
    result: Result
    def __init__(self, progress: _Optional[_Union[Progress, _Mapping]] = ..., result: _Optional[_Union[Result, _Mapping]] = ...) -> None: ...

class Progress(_message.Message):
    __slots__ = ("sweeps", "elapsed_nanos", "energy", "state")
    SWEEPS_FIELD_NUMBER: _ClassVar[int]
    ELAPSED_NANOS_FIELD_NUMBER: _ClassVar[int]
    ENERGY_FIELD_NUMBER: _ClassVar[int]
    STATE_FIELD_NUMBER: _ClassVar[int]
    sweeps: int
    elapsed_nanos: int
    energy: float
    state: bytes
    def __init__(self, sweeps: _Optional[int] = ..., elapsed_nanos: _Optional[int] = ..., energy: _Optional[float] = ..., state: _Optional[bytes] = ...) -> None: ...

class Solution(_message.Message):
    __slots__ = ("state", "energy")
    STATE_FIELD_NUMBER: _ClassVar[int]
    ENERGY_FIELD_NUMBER: _ClassVar[int]
    state: bytes
    energy: float
    def __init__(self, state: _Optional[bytes] = ..., energy: _Optional[float] = ...) -> None: ...

class Result(_message.Message):
    __slots__ = ("solutions", "stop", "sweeps", "elapsed_nanos", "schedule", "replicas", "ladders", "temperatures", "exchange_rates", "trace", "fill", "idle", "bound", "optimal")
    SOLUTIONS_FIELD_NUMBER: _ClassVar[int]
    STOP_FIELD_NUMBER: _ClassVar[int]
    SWEEPS_FIELD_NUMBER: _ClassVar[int]
    ELAPSED_NANOS_FIELD_NUMBER: _ClassVar[int]
    SCHEDULE_FIELD_NUMBER: _ClassVar[int]
    REPLICAS_FIELD_NUMBER: _ClassVar[int]
    LADDERS_FIELD_NUMBER: _ClassVar[int]
    TEMPERATURES_FIELD_NUMBER: _ClassVar[int]
    EXCHANGE_RATES_FIELD_NUMBER: _ClassVar[int]
    TRACE_FIELD_NUMBER: _ClassVar[int]
    FILL_FIELD_NUMBER: _ClassVar[int]
    IDLE_FIELD_NUMBER: _ClassVar[int]
    BOUND_FIELD_NUMBER: _ClassVar[int]
    OPTIMAL_FIELD_NUMBER: _ClassVar[int]
    solutions: _containers.RepeatedCompositeFieldContainer[Solution]
    stop: Stop
    sweeps: int
    elapsed_nanos: int
    schedule: Schedule
    replicas: int
    ladders: int
    temperatures: _containers.RepeatedScalarFieldContainer[float]
    exchange_rates: _containers.RepeatedScalarFieldContainer[float]
    trace: _containers.RepeatedCompositeFieldContainer[TracePoint]
    fill: int
    idle: float
    bound: float
    optimal: bool
    def __init__(self, solutions: _Optional[_Iterable[_Union[Solution, _Mapping]]] = ..., stop: _Optional[_Union[Stop, str]] = ..., sweeps: _Optional[int] = ..., elapsed_nanos: _Optional[int] = ..., schedule: _Optional[_Union[Schedule, str]] = ..., replicas: _Optional[int] = ..., ladders: _Optional[int] = ..., temperatures: _Optional[_Iterable[float]] = ..., exchange_rates: _Optional[_Iterable[float]] = ..., trace: _Optional[_Iterable[_Union[TracePoint, _Mapping]]] = ..., fill: _Optional[int] = ..., idle: _Optional[float] = ..., bound: _Optional[float] = ..., optimal: _Optional[bool] = ...) -> None: ...

class TracePoint(_message.Message):
    __slots__ = ("sweeps", "elapsed_nanos", "energy")
    SWEEPS_FIELD_NUMBER: _ClassVar[int]
    ELAPSED_NANOS_FIELD_NUMBER: _ClassVar[int]
    ENERGY_FIELD_NUMBER: _ClassVar[int]
    sweeps: int
    elapsed_nanos: int
    energy: float
    def __init__(self, sweeps: _Optional[int] = ..., elapsed_nanos: _Optional[int] = ..., energy: _Optional[float] = ...) -> None: ...
