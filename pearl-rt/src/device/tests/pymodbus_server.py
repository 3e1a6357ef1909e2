"""Serves unit 7 with pymodbus: on the serial port that is named, or else on loopback.

Prints where it listens, and ends with its standard input.
"""

import asyncio
import sys

from pymodbus.server import ModbusSerialServer, ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice


def unit() -> SimDevice:
    coils = [SimData(0, values=[False] * 32, datatype=DataType.BITS)]
    discretes = [SimData(0, values=[True, False, True, True] * 4, datatype=DataType.BITS)]
    holdings = [SimData(0, count=16, values=0, datatype=DataType.REGISTERS)]
    inputs = [
        SimData(0, values=-1234, datatype=DataType.INT16),
        SimData(1, values=-123456789, datatype=DataType.INT32),
        SimData(3, values=21.5, datatype=DataType.FLOAT32),
    ]
    return SimDevice(7, simdata=(coils, discretes, holdings, inputs))


async def serve(port: str | None) -> None:
    server = ModbusSerialServer(unit(), port=port) if port else ModbusTcpServer(unit(), address=("127.0.0.1", 0))
    await server.serve_forever(background=True)
    listener = server.transport
    print(listener.sockets[0].getsockname()[1] if isinstance(listener, asyncio.Server) else port, flush=True)
    await asyncio.to_thread(sys.stdin.read)


asyncio.run(serve(sys.argv[1] if len(sys.argv) > 1 else None))
