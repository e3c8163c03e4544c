using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Text;
using Nerdbank.MessagePack;

namespace Nmr.Edge.Sim.Marcos;

/// <summary>Who moves the simulated clock between requests.</summary>
internal enum MarcosTime
{
    /// <summary>
    /// The client, in this process. The clock has no lock, so the client must leave the instrument alone while a request is out.
    /// </summary>
    Shared,

    /// <summary>Nobody, so it follows real time. The hopper's first sample is in the probe from the start.</summary>
    Own,
}

/// <summary>A MaRCoS console on the simulated magnet, in place of the reference board. It serves one connection at a time.</summary>
internal sealed class MarcosServer : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromMilliseconds(10);

    private readonly SimulatedInstrument _world;
    private readonly MarcosTime _time;
    private readonly CancellationTokenSource _stop = new();
    private readonly Port _port;
    private readonly Gateware _gateware;
    private readonly Protocol _protocol;
    private long _idleSince = Stopwatch.GetTimestamp();
    private bool _shutDown;
    private bool _disposed;

    /// <param name="coilChannel">The channel of each add-on, 0 to 3, that is wired to the magnet's coil.</param>
    /// <exception cref="ArgumentException">The address is not a loopback address.</exception>
    /// <exception cref="SocketException">The port is taken.</exception>
    public MarcosServer(SimulatedInstrument world, IPEndPoint listen, MarcosTime time, AddOns fitted = AddOns.Both, int coilChannel = 0)
    {
        if (!IPAddress.IsLoopback(listen.Address))
        {
            throw new ArgumentException($"The simulated console has no password, so it cannot listen on {listen.Address}. Use 127.0.0.1.");
        }

        (_world, _time, _port) = (world, time, new Port(listen));
        _gateware = new Gateware(world, fitted, coilChannel, _stop.Token);
        _protocol = new Protocol(_gateware);
        world.ConsoleFaults.LinkRestored += _port.Listen;
        if (time == MarcosTime.Own)
        {
            world.Feeder.LoadByHand();
        }

        Stopped = Task.Factory.StartNew(Serve, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
    }

    public IPEndPoint Address => _port.Address;

    /// <summary>Ends when this is disposed, or when a client has shut the server down and gone.</summary>
    public Task Stopped { get; }

    /// <summary>The present levels, and the edges of the last program.</summary>
    public Outputs Outputs => _gateware.Outputs;

    /// <summary>Whether RF power reaches the probe.</summary>
    public bool Transmitting => _gateware.Rf.Transmitting;

    public double CoilVolts => _gateware.Dacs.CoilVolts;

    public double OscillatorHz(int number) => _gateware.Rf.OscillatorHz(number);

    public void Dispose()
    {
        if (!_disposed)
        {
            _disposed = true;
            _world.ConsoleFaults.LinkRestored -= _port.Listen;
            _stop.Cancel();
            Stopped.GetAwaiter().GetResult();
            _stop.Dispose();
        }
    }

    private void Serve()
    {
        using var port = _port;
        while (!_stop.IsCancellationRequested && !_shutDown)
        {
            try
            {
                PassTime();
                using var client = port.Accept(Patience);
                if (client is not null)
                {
                    using var hangUp = _stop.Token.Register(client.Dispose);
                    client.NoDelay = true;
                    Converse(client);
                }
            }
            catch (Exception error) when (error is SocketException or ObjectDisposedException or OperationCanceledException)
            {
                // The client has gone. The console stays as it was left.
            }
            catch (Exception error) when (error is MessagePackSerializationException or OverflowException or DecoderFallbackException)
            {
                // The server hangs up on what it cannot parse.
            }
        }
    }

    private void Converse(Socket client)
    {
        var (received, count) = (new byte[1 << 16], 0);
        while (true)
        {
            while (count > 0 && Request.Measure(received.AsMemory(0, count)) is > 0 and var length)
            {
                if (!Answer(client, Request.Parse(received.AsMemory(0, length))))
                {
                    return;
                }

                count -= length;
                Array.Copy(received, length, received, 0, count);
            }

            if (count == received.Length)
            {
                Array.Resize(ref received, 2 * count);
            }

            while (!client.Poll(Patience, SelectMode.SelectRead))
            {
                PassTime();
            }

            var more = client.Receive(received.AsSpan(count));
            if (more == 0)
            {
                return;
            }

            count += more;
        }
    }

    /// <summary>False if the link was lost.</summary>
    private bool Answer(Socket client, Request request)
    {
        var (faults, lost) = (_world.ConsoleFaults, false);
        PassTime();
        var swallowed = faults.SwallowsReply && request.Arguments.ContainsKey(Protocol.RunCommand);
        faults.SwallowsReply &= !swallowed;
        var reply = _protocol.Answer(request, LoseLink);
        _idleSince = Stopwatch.GetTimestamp();
        _shutDown |= request.Type == Protocol.ShutDown;
        if (!lost && !swallowed)
        {
            client.Send(reply.Span);
        }

        return !lost;

        void LoseLink()
        {
            lost = faults.LinkLost;
            if (lost)
            {
                _port.Refuse();

                // A client that shares the clock would move it at once, so it hears of the loss only when the program has ended.
                if (_time == MarcosTime.Own)
                {
                    client.Dispose();
                }
            }
        }
    }

    private void PassTime()
    {
        if (_time == MarcosTime.Own)
        {
            var now = Stopwatch.GetTimestamp();
            _world.Clock.Follow(Stopwatch.GetElapsedTime(_idleSince, now));
            _idleSince = now;
        }
    }
}
