using Nmr.Edge.Sim.Faults;
using Nmr.Edge.Station.Results;

namespace Nmr.Edge.Station.Tests.MassSpectrometer;

public sealed class MassFaultTests : IDisposable
{
    private readonly Scratch _data = new();

    public void Dispose() => _data.Dispose();

    [Theory]
    [InlineData("gas-scan", "missed-sample", "conversion-repeated")]
    [InlineData("gas-scan", "adc-clip", "gain-lowered")]
    public void A_fault_that_can_be_ridden_out_gives_right_amounts_and_a_flag(string method, string fault, string flag)
    {
        using var line = new MassLine(_data, method, new SimulatorFault(fault));
        var result = line.Next();

        line.AssertRight(result);
        Assert.Contains(flag, result.Flags);
    }

    [Theory]
    [InlineData("gas-scan")]
    [InlineData("sector-scan")]
    public void A_step_of_the_masses_before_a_samples_check_gives_right_amounts_and_a_flag(string method)
    {
        using var line = new MassLine(_data, method);
        line.Source.Tuned += _ => Sim.MassSpectrometer.SpectrometerFaults.Switches["field-step"](line.Rig, true);
        var result = line.Next();

        line.AssertRight(result);
        Assert.Contains("mass-drift-corrected", result.Flags);
    }

    [Theory]
    [InlineData("gas-scan", "dead-adc", "adc-fault")]
    [InlineData("gas-scan", "dead-dac", "dac-fault")]
    [InlineData("gas-scan", "dead-thermometer", "thermometer-fault")]
    [InlineData("gas-scan", "dead-filament", "filament-fault")]
    [InlineData("gas-scan", "adc-rail", "adc-clip")]
    [InlineData("gas-scan", "no-sample", "no-sample")]
    [InlineData("gas-scan", "vacuum-leak", "vacuum-lost")]
    [InlineData("gas-scan", "over-temperature", "over-temperature")]
    [InlineData("sector-scan", "dead-hall", "hall-fault")]
    [InlineData("sector-scan", "dead-dac", "dac-fault")]
    [InlineData("sector-scan", "dead-i2c", "hall-fault")]
    [InlineData("gcms", "dead-heater", "off-program")]
    [InlineData("gcms", "no-carrier", "no-carrier")]
    [InlineData("gcms", "no-sample", "no-internal-standard")]
    public void A_fault_is_named_and_alarmed_and_the_line_comes_back_when_it_ends(string method, string fault, string flag)
    {
        using var line = new MassLine(_data, method, new SimulatorFault(fault, method == "gcms" ? 150 : 45));
        List<Result> results = [];
        while (results.Count < 30 && !(results is [.., { Verdict: Verdict.Invalid }, { Verdict: not Verdict.Invalid }]))
        {
            results.Add(line.Next());
        }

        Assert.Contains(results, result => result.Verdict == Verdict.Invalid && result.Flags.Contains(flag));
        Assert.All(results.Where(result => result.Verdict != Verdict.Invalid), line.AssertRight);
        line.AssertRight(results[^1]);
        Assert.DoesNotContain(line.Alarms.Active, alarm => alarm.Blocking);
    }

    [Theory]
    [InlineData("adc-clip", "sensitivity-changed")]
    [InlineData("field-step", "mass-drift")]
    public void A_fault_that_ends_in_mid_sample_is_caught_by_the_check_after_it(string fault, string flag)
    {
        using var line = new MassLine(_data, "gas-scan");
        Sim.MassSpectrometer.SpectrometerFaults.Switches[fault](line.Rig, true);
        line.AfterInjection(1, () => Sim.MassSpectrometer.SpectrometerFaults.Switches[fault](line.Rig, false));
        var result = line.Next();

        Assert.Equal(Verdict.Invalid, result.Verdict);
        Assert.Contains(flag, result.Flags);
    }

    [Fact]
    public void A_sweep_in_which_the_host_stalls_is_made_again()
    {
        using var line = new MassLine(_data, "sector-scan");
        line.AfterInjection(5, () => line.Rig.Adc.Stall = 20_000_000);
        var result = line.Next();

        line.AssertRight(result);
        Assert.Contains("scan-repeated", result.Flags);
    }

    [Fact]
    public void A_trip_in_mid_run_keeps_the_scans_so_far()
    {
        using var line = new MassLine(_data, "gcms");
        line.AfterInjection(80, () => line.Rig.FilamentBroken = true);
        var result = line.Next();

        Assert.Equal(["filament-fault", "run-cut-short"], result.Flags.Take(2));
        Assert.InRange(line.SignalOf(result).Scans.Count, 50, 57);
        Assert.Contains(line.Alarms.Active, alarm => alarm is { Name: "filament-fault", Blocking: true });
    }
}
