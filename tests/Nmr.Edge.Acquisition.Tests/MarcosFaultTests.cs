using System.Net;
using System.Net.Sockets;
using Nmr.Edge.Acquisition.Core;
using Nmr.Edge.Acquisition.Sequences;
using Nmr.Edge.Hardware.Marcos;

namespace Nmr.Edge.Acquisition.Tests;

public class MarcosFaultTests
{
    private static readonly PulseSequence Cpmg = StandardSequences.Cpmg(0.0012, 20);

    [Fact]
    public void A_link_that_is_lost_in_mid_shot_and_then_refused_has_a_flag_for_each()
    {
        using var bench = new MarcosBench();
        bench.Rig.ConsoleFaults.SwitchLink(lost: true);

        Refused(bench, "console-link-lost");
        Assert.Equal("console-unreachable", Assert.Single(bench.Wait(1).Faults).Name);
        Refused(bench, "console-unreachable");

        bench.Rig.ConsoleFaults.SwitchLink(lost: false);
        Resumes(bench);
    }

    [Fact]
    public void A_core_that_starts_before_its_console_waits_for_it()
    {
        using var relay = new Relay();
        using var bench = new MarcosBench(change: settings => settings with { Port = relay.To(settings.Port) });
        Refused(bench, "console-unreachable");
        relay.Start();
        Resumes(bench);
    }

    /// <summary>The twin overflows in the middle of a pulse, which leaves the carrier and the gate on.</summary>
    [Fact]
    public void An_error_reply_is_followed_at_once_by_the_writes_that_stop_the_RF()
    {
        using var bench = new MarcosBench();
        bench.Rig.ConsoleFaults.Overflows = true;
        Assert.Contains("output buffers overflowed", Refused(bench, "console-error"), StringComparison.Ordinal);
        bench.Rig.ConsoleFaults.Overflows = false;
        Resumes(bench);
    }

    [Fact]
    public void One_missing_sample_spoils_the_measurement()
    {
        using var bench = new MarcosBench();
        bench.Rig.ConsoleFaults.LosesSample = true;
        Refused(bench, "console-sample-count");
        bench.Rig.ConsoleFaults.LosesSample = false;
        Resumes(bench);
    }

    [Fact]
    public void With_no_reply_a_new_connection_stops_the_RF()
    {
        using var bench = new MarcosBench(change: settings => settings with { Timeout = 2 });
        (bench.Rig.ConsoleFaults.SwallowsReply, bench.Rig.ConsoleFaults.Overflows) = (true, true);
        Assert.Contains("No reply", Refused(bench, "console-link-lost"), StringComparison.Ordinal);
        bench.Rig.ConsoleFaults.Overflows = false;
        Resumes(bench);
    }

    /// <param name="hex">Stands in for the reply to a shot that left the RF on. The connection then closes.</param>
    [Theory]
    [InlineData("485454502f312e3120343030", "console-error")] // HTTP/1.1 400
    [InlineData("96c1c1c1c1c1c1", "console-error")] // A code that msgpack never uses
    [InlineData("96cc807f00ce000100058080", "console-error")] // Another request's index
    [InlineData("96cc800c00ce0001000581a172c080", "console-error")] // A result of nil
    [InlineData("96cc800c00ce0001000581a17281a57278305f6991ca3f80000080", "console-error")] // A sample that is a float
    [InlineData("96cc800c00ce0001000581a172a2fffe80", "console-sample-count")] // Text that is not UTF-8, in place of samples
    [InlineData("96cc800c00ce0001000581a17281a57278305f69ddffffffff00", "console-error")] // 2³² − 1 samples
    [InlineData("96cc800c00ce0001000581a17281a57278305f69dd7fffffff00", "console-link-lost")] // 2³¹ − 1 samples, cut off
    [InlineData("96cc800c00ce0001000581a1720080", "console-sample-count")] // No samples
    public void A_garbled_reply_gives_a_flag_and_no_number(string hex, string flag)
    {
        using var relay = new Relay { NextShot = Convert.FromHexString(hex) };
        using var bench = new MarcosBench(change: settings => settings with { Port = relay.To(settings.Port) });
        relay.Start();
        bench.Rig.ConsoleFaults.Overflows = true;
        Refused(bench, flag);
        bench.Rig.ConsoleFaults.Overflows = false;
        Resumes(bench);
    }

    [Fact]
    public void A_new_core_stops_the_RF_and_clears_the_faults_that_a_dead_one_left()
    {
        using var bench = new MarcosBench();
        using (var dead = new MarcosClient(new DnsEndPoint("127.0.0.1", bench.Twin.Address.Port)))
        {
            // The second word comes while the link still sends the first.
            dead.Direct(MarcosBuffer.DacLink, 0x7A);
            dead.Direct(MarcosBuffer.DacLow, 0);
            dead.Direct(MarcosBuffer.DacLow, 0);
            dead.Direct(MarcosBuffer.StepHigh, 0x14D5);
            dead.Direct(MarcosBuffer.Gates, 3);
            dead.Direct(MarcosBuffer.Quadrature, 9000);
        }

        Assert.True(bench.Twin.Transmitting);
        bench.Wait(0);
        IsQuiet(bench);
        Resumes(bench);
    }

    private static string Refused(MarcosBench bench, string flag)
    {
        var cause = Assert.Throws<InterlockException>(() => bench.Measure(Cpmg)).Cause;
        Assert.Equal((flag, true), (cause.Name, cause.Invalidates));
        Assert.Contains(cause, bench.Core.Health.Faults);
        IsQuiet(bench);
        return cause.Message;
    }

    private static void Resumes(MarcosBench bench)
    {
        Assert.Empty(bench.Wait(1).Faults);
        Assert.Equal(Math.Exp(-0.24), bench.Points(Cpmg)[^1].Magnitude, 0.002);
        IsQuiet(bench);
    }

    private static void IsQuiet(MarcosBench bench) =>
        Assert.All(["tx0_i", "tx0_q", "tx_gate", "rx_gate", "rx0_en"], signal => Assert.Equal(0, bench.Twin.Outputs.Level(signal)));

    /// <summary>Stands between the client and the twin. Until it is started, it refuses connections.</summary>
    private sealed class Relay : IDisposable
    {
        private readonly Socket _socket = new(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        private int _twin;

        public byte[]? NextShot { get; set; }

        public int To(int twin)
        {
            _twin = twin;
            _socket.Bind(new IPEndPoint(IPAddress.Loopback, 0));
            return ((IPEndPoint)_socket.LocalEndPoint!).Port;
        }

        public void Start()
        {
            _socket.Listen();
            Spawn(() =>
            {
                while (true)
                {
                    var client = _socket.Accept();
                    var twin = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
                    client.NoDelay = true;
                    twin.Connect(IPAddress.Loopback, _twin);
                    Spawn(() => Pass(client, twin, replies: false));
                    Spawn(() => Pass(twin, client, replies: true));
                }
            });
        }

        public void Dispose() => _socket.Dispose();

        /// <summary>Each thread ends when one of its sockets is closed.</summary>
        private static void Spawn(Action work) => new Thread(() => Record.Exception(work)) { IsBackground = true }.Start();

        private void Pass(Socket from, Socket to, bool replies)
        {
            using var closed = to;
            var bytes = new byte[1 << 16];
            while (from.Receive(bytes) is > 0 and var count)
            {
                if (replies && NextShot is { } garbage && bytes.AsSpan(0, count).IndexOf("run_seq"u8) >= 0)
                {
                    NextShot = null;
                    to.Send(garbage);
                    to.Shutdown(SocketShutdown.Send);
                    return;
                }

                to.Send(bytes.AsSpan(0, count));
            }
        }
    }
}
