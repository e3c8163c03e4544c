using System.Device.Gpio;
using System.Device.I2c;
using System.Device.Spi;
using System.Net.Sockets;
using System.Text;
using Nmr.Edge.Hardware.Boards;
using Nmr.Edge.Hardware.Timing;
using Nmr.Edge.Sim.Buses;

namespace Nmr.Edge.Sim.Remote;

/// <summary>The host's end of the wires of a <see cref="SimulatorServer"/>.</summary>
public sealed class RemoteWires : BoardClock, IDisposable
{
    private readonly NetworkStream _stream;
    private readonly BinaryReader _reader;
    private readonly BinaryWriter _writer;
    private long _now;

    /// <exception cref="SocketException">No simulator listens there.</exception>
    public RemoteWires(string path)
    {
        var socket = new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
        socket.Connect(new UnixDomainSocketEndPoint(path));
        _stream = new NetworkStream(socket, ownsSocket: true);
        (_reader, _writer) = (new BinaryReader(new BufferedStream(_stream)), new BinaryWriter(new BufferedStream(_stream)));
        Call(WireCall.Wait, 0);
    }

    public override long Now => _now;

    public override bool RunsByItself => false;

    public BoardWires Connect()
    {
        var gpio = new Pins(this);
        return new BoardWires
        {
            Clock = this,
            Gpio = new GpioController(gpio),
            GpioDriver = gpio,
            Adc = new Spi(this, 0),
            Synthesiser = new Spi(this, 1),
            CoilDac = new Spi(this, 2),
            Thermometer = new Spi(this, 3),
            HallAdc = new I2c(this, 4),
            Auxiliary = Auxiliary(),
            HasDiscreteAdc = true,
            PulseProgrammer = new Serial(this, 0),
            Balance = new Serial(this, 1),
            CodeReader = new Serial(this, 2),
        };
    }

    public override void WaitUntil(long deadline, CancellationToken cancellation)
    {
        for (cancellation.ThrowIfCancellationRequested(); _now < deadline; cancellation.ThrowIfCancellationRequested())
        {
            Call(WireCall.Wait, 0, Math.Min(deadline, _now + 20 * Millisecond));
        }
    }

    public void Dispose() => _stream.Dispose();

    private Dictionary<string, IDisposable> Auxiliary()
    {
        Dictionary<string, IDisposable> chips = [];
        for (var device = WireFraming.FirstAuxiliary; ; device++)
        {
            var name = new byte[64];
            var onI2c = Call(WireCall.NameChip, device, received: name);
            if (onI2c == WireFraming.Failed)
            {
                return chips;
            }

            chips[Encoding.UTF8.GetString(name).TrimEnd('\0')] = onI2c == 1 ? new I2c(this, device) : new Spi(this, device);
        }
    }

    private int Call(WireCall call, int device, long number = 0, ReadOnlySpan<byte> sent = default, Span<byte> received = default)
    {
        _writer.Write([(byte)call, (byte)device]);
        _writer.Write(number);
        _writer.WriteBlock(sent);
        (_now, var answer) = (_reader.ReadInt64(), _reader.ReadInt32());
        _reader.ReadBlock().CopyTo(received);
        return answer;
    }

    private sealed class Spi(RemoteWires wires, int device) : SpiDevice
    {
        public override SpiConnectionSettings ConnectionSettings { get; } = new(0);

        public override void Read(Span<byte> buffer) => TransferFullDuplex(new byte[buffer.Length], buffer);

        public override void Write(ReadOnlySpan<byte> buffer) => TransferFullDuplex(buffer, new byte[buffer.Length]);

        public override void TransferFullDuplex(ReadOnlySpan<byte> writeBuffer, Span<byte> readBuffer) =>
            wires.Call(WireCall.Spi, device, 0, writeBuffer, readBuffer);
    }

    private sealed class I2c(RemoteWires wires, int device) : I2cDevice
    {
        public override I2cConnectionSettings ConnectionSettings { get; } = new(1, 0x48);

        public override void Write(ReadOnlySpan<byte> buffer) => Acknowledged(wires.Call(WireCall.I2cWrite, device, 0, buffer));

        public override void Read(Span<byte> buffer) => Acknowledged(wires.Call(WireCall.I2cRead, device, 0, buffer, buffer));

        public override void WriteRead(ReadOnlySpan<byte> writeBuffer, Span<byte> readBuffer)
        {
            Write(writeBuffer);
            Read(readBuffer);
        }

        private static void Acknowledged(int answer)
        {
            if (answer == WireFraming.Failed)
            {
                throw new IOException("The I2C address was not acknowledged.");
            }
        }
    }

    private sealed class Serial(RemoteWires wires, int device) : SerialStream
    {
        public override int ReadByte() =>
            wires.Call(WireCall.SerialRead, device, ReadTimeout) is >= 0 and var value ? value : throw new TimeoutException();

        public override void Write(byte[] buffer, int offset, int count) =>
            wires.Call(WireCall.SerialWrite, device, 0, buffer.AsSpan(offset, count));
    }

    private sealed class Pins(RemoteWires wires) : SimulatedGpio
    {
        public override bool Level(int pin) => wires.Call(WireCall.ReadPin, pin) == 1;

        public override void Set(int pin, PinMode mode)
        {
            base.Set(pin, mode);
            wires.Call(WireCall.SetPinMode, pin, (long)mode);
        }

        public override void Set(int pin, bool high) => wires.Call(WireCall.WritePin, pin, high ? 1 : 0);
    }
}
