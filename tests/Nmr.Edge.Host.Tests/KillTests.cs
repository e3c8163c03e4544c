using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;
using Nmr.Edge.Sim;
using Nmr.Edge.Sim.Faults;
using Nmr.Edge.Sim.Remote;

namespace Nmr.Edge.Host.Tests;

/// <summary>The service and its core as real processes, on a simulated board in this one, which outlives them.</summary>
public sealed partial class KillTests : IDisposable
{
    private const int Gate = 0x01;

    private readonly Scratch _scratch = new();
    private readonly CancellationTokenSource _stop = new();
    private readonly TaskCompletionSource _killed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly SimulatedInstrument _rig;
    private readonly SimulatorServer _server;
    private readonly Thread _hardware;
    private readonly ChildProcess _service;
    private double _coilAtKill;

    public KillTests()
    {
        Needs.Linux();

        // A step in the field makes the coil carry current. The method is short, since each bus transfer crosses a socket.
        _rig = new SimulatedInstrument(
            new SimulatorOptions
            {
                Speed = double.PositiveInfinity,
                Faults = [new SimulatorFault("field-step")],
                SamplesBeforeFaults = 1,
            }
        );
        _server = new SimulatorServer(_rig, _scratch["board"]);
        _hardware = new Thread(() => _server.Run(_stop.Token));
        _scratch.Write(
            "edge.toml",
            "mqtt_listen = 'off'\nhttp = 'off'\ndata = 'data'\nmethod = 'short.toml'\nsim_socket = 'board'\ntune.automatic = false"
        );
        _scratch.Write(
            "short.toml",
            "[acquire]\nsequence = 'cpmg'\necho_time = '2ms'\nechoes = 150\nrecovery_delay = '200ms'\n[[analyse]]\nstep = 'fit'\ncomponents = 2"
        );
        _service = Product.Start(["run", "--config", _scratch["edge.toml"], "--json"]);
    }

    private int CoreId => int.Parse(CoreLine().Matches(_service.Errors)[^1].Groups[1].Value, CultureInfo.InvariantCulture);

    private bool IsSafe => _rig.Programmer.Outputs == 0 && !_rig.FrontEnd.Transmitting && _rig.CoilDac.Volts == 0;

    public void Dispose()
    {
        _service.Dispose();
        _stop.Cancel();
        _hardware.Join();
        _server.Dispose();
        _stop.Dispose();
        _scratch.Dispose();
    }

    [Fact]
    public async Task A_killed_service_leaves_its_core_to_close_the_gate_and_park_the_coil()
    {
        await InMidShot(() => Kill(_service.Id));

        // The core shares the service's standard error, so this waits for both.
        await _service.Exited();
        Assert.True(IsSafe);
    }

    [Fact]
    public async Task A_killed_core_is_replaced_its_sample_is_invalid_and_the_line_goes_on()
    {
        await InMidShot(() => Kill(CoreId));
        await _service.Until(process => process.Lines.Count >= 4);
        await _service.Signal("TERM");
        await _service.Exited();

        Assert.Equal(["pass", "pass", "invalid core-restarted", "pass"], Product.Json(_service.Lines).Take(4).Select(Outcome));
        Assert.Equal((0, 2, true), (_service.ExitCode, CoreLine().Count(_service.Errors), IsSafe));

        static string Outcome(System.Text.Json.JsonElement result) =>
            result.Text("verdict") is "invalid" ? $"invalid {result.Text("flags.0")}" : "pass";
    }

    [Fact]
    public async Task With_both_killed_the_program_ends_with_the_gate_low_and_safe_parks_the_coil()
    {
        await InMidShot(() => Array.ForEach([CoreId, _service.Id], Kill), freezeService: true);
        var ended = _rig.Clock.Now + 400_000_000;
        await Expect.Eventually(() => _rig.Clock.Now > ended, () => "The simulator has stopped.");
        Assert.Equal((0, _coilAtKill), (_rig.Programmer.Outputs & Gate, _rig.CoilDac.Volts));

        using var safe = await Product.Run("safe", "--config", _scratch["edge.toml"]);
        Assert.Equal((0, true), (safe.ExitCode, IsSafe));
    }

    private static void Kill(int id)
    {
        using var process = Process.GetProcessById(id);
        process.Kill();
    }

    [GeneratedRegex(@"core is process (\d+)")]
    private static partial Regex CoreLine();

    /// <summary>Acts while the gate is open for the 50th pulse of a train of the third sample. The board's time stands still meanwhile.</summary>
    /// <param name="freezeService">Stops the service first, so that it cannot replace its core between two kills.</param>
    private async Task InMidShot(Action act, bool freezeService = false)
    {
        var (samples, pulses) = (0, 0);
        _rig.Feeder.EnteredMagnet += _ => samples++;
        _rig.Programmer.Started += _ => pulses = 0;
        _rig.Programmer.OutputsChanged += word =>
        {
            if ((word & Gate) != 0 && ++pulses == 50 && samples == 3 && !_killed.Task.IsCompleted)
            {
                _coilAtKill = _rig.CoilDac.Volts;
                (freezeService ? _service.Signal("STOP") : Task.CompletedTask).GetAwaiter().GetResult();
                act();
                _killed.SetResult();
            }
        };
        _hardware.Start();
        await _killed.Task.WaitAsync(TimeSpan.FromMinutes(2), TestContext.Current.CancellationToken);
        Assert.InRange(_coilAtKill, -1.5, -0.8);
    }
}
