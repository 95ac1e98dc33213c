"""The messages of the protocol.

They are built from a descriptor set instead of generated code, which would tie users to one release of protobuf.
"""

from importlib import resources
from pathlib import Path
from sys import argv
from typing import Any

from google.protobuf import descriptor_pb2, descriptor_pool, message_factory

VERSION = "kqa.v1"
PLUGIN_SERVICE = f"{VERSION}.PluginService"
EVALUATOR_SERVICE = f"{VERSION}.EvaluatorService"
CHANNEL_OPTIONS = [("grpc.max_receive_message_length", -1), ("grpc.so_reuseport", 0)]

_pool = descriptor_pool.DescriptorPool()
_files = descriptor_pb2.FileDescriptorSet.FromString(resources.files("kqa").joinpath("protocol.binpb").read_bytes())
for _file in _files.file:
    _pool.AddSerializedFile(_file.SerializeToString())


def _message(name: str) -> Any:
    return message_factory.GetMessageClass(_pool.FindMessageTypeByName(f"{VERSION}.{name}"))


EvaluateRequest = _message("EvaluateRequest")
EvaluateResponse = _message("EvaluateResponse")


def description(*, serial: bool) -> bytes:
    """Return the serialized answer to Describe."""
    name = Path(argv[0]).stem or "python"
    return bytes(
        _message("DescribeResponse")(kind="KIND_EVALUATOR", name=name, evaluator={"serial": serial}).SerializeToString()
    )
