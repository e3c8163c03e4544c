using System.Device.Gpio;
using System.Device.I2c;
using System.Device.Spi;
using System.Net.Sockets;
using System.Text;
using Nmr.Edge.Hardware.Timing;

namespace Nmr.Edge.Sim.Remote;

/// <summary>Offers a simulated instrument's wires on a local socket, so that it outlives its hosts as real hardware does.</summary>
public sealed class SimulatorServer : IDisposable
{
    private const int IdleMilliseconds = 10;

    private readonly SimulatedInstrument _rig;
    private readonly Socket _listener = new(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
    private readonly IDisposable[] _chips;
    private readonly Stream[] _serial;

    /// <exception cref="SocketException">The path is taken, or cannot be made.</exception>
    public SimulatorServer(SimulatedInstrument rig, string path)
    {
        _rig = rig;
        _chips = [rig.Adc, rig.Synthesiser, rig.CoilDac, rig.Thermometer, rig.HallAdc, .. rig.Auxiliary.Values];
        _serial = [rig.Programmer, rig.Balance, rig.CodeReader];
        _listener.Bind(new UnixDomainSocketEndPoint(path));
        _listener.Listen();
    }

    /// <summary>Serves one host at a time until cancelled. With none, time goes on at its real pace, and so does a started program.</summary>
    public void Run(CancellationToken cancellation)
    {
        while (!cancellation.IsCancellationRequested)
        {
            if (!_listener.Poll(TimeSpan.FromMilliseconds(IdleMilliseconds), SelectMode.SelectRead))
            {
                _rig.Clock.AdvanceTo(_rig.Clock.Now + IdleMilliseconds * BoardClock.Millisecond);
                continue;
            }

            using var socket = _listener.Accept();
            using var hangUp = cancellation.Register(() => socket.Shutdown(SocketShutdown.Both));
            using var stream = new NetworkStream(socket);
            var (reader, writer) = (new BinaryReader(new BufferedStream(stream)), new BinaryWriter(new BufferedStream(stream)));
            try
            {
                while (true)
                {
                    var (number, bytes) = Perform(
                        (WireCall)reader.ReadByte(),
                        reader.ReadByte(),
                        reader.ReadInt64(),
                        reader.ReadBlock(),
                        cancellation
                    );
                    writer.Write(_rig.Clock.Now);
                    writer.Write(number);
                    writer.WriteBlock(bytes);
                }
            }
            catch (Exception error)
                when (error is IOException or OperationCanceledException or IndexOutOfRangeException or InvalidCastException)
            {
                // The host has gone, or was none of ours. The instrument stays as it was left.
            }
        }
    }

    public void Dispose() => _listener.Dispose();

    private (int Number, byte[] Bytes) Perform(WireCall call, int device, long number, byte[] bytes, CancellationToken cancellation)
    {
        try
        {
            switch (call)
            {
                case WireCall.Wait:
                    _rig.Clock.WaitUntil(number, cancellation);
                    break;
                case WireCall.Spi:
                    var reply = new byte[bytes.Length];
                    ((SpiDevice)_chips[device]).TransferFullDuplex(bytes, reply);
                    return (0, reply);
                case WireCall.I2cWrite:
                    ((I2cDevice)_chips[device]).Write(bytes);
                    break;
                case WireCall.I2cRead:
                    ((I2cDevice)_chips[device]).Read(bytes);
                    return (0, bytes);
                case WireCall.SerialWrite:
                    _serial[device].Write(bytes);
                    break;
                case WireCall.SerialRead:
                    _serial[device].ReadTimeout = (int)number;
                    return (_serial[device].ReadByte(), []);
                case WireCall.SetPinMode:
                    _rig.Gpio.Set(device, (PinMode)number);
                    break;
                case WireCall.ReadPin:
                    return (_rig.Gpio.Level(device) ? 1 : 0, []);
                case WireCall.WritePin:
                    _rig.Gpio.Set(device, high: number != 0);
                    break;
                case WireCall.NameChip:
                    return device < WireFraming.FirstAuxiliary || device >= _chips.Length
                        ? (WireFraming.Failed, [])
                        : (
                            _chips[device] is I2cDevice ? 1 : 0,
                            Encoding.UTF8.GetBytes(_rig.Auxiliary.GetAt(device - WireFraming.FirstAuxiliary).Key)
                        );
            }

            return (0, []);
        }
        catch (Exception error) when (error is TimeoutException or IOException)
        {
            return (WireFraming.Failed, []);
        }
    }
}
