using Nmr.Edge.Formats;
using Nmr.Edge.Sim.Faults;
using Nmr.Edge.Station.Calibrating;
using Nmr.Edge.Station.Methods;
using Nmr.Edge.Station.Results;

namespace Nmr.Edge.Station.Tests.MassSpectrometer;

public sealed class MassCalibratingTests : IDisposable
{
    private const string OnTotal = """

        [[analyse]]
        step = "calibrate"
        calibration = "amount"
        property = "amount"
        """;

    private readonly Scratch _data = new();

    public void Dispose() => _data.Dispose();

    [Fact]
    public void A_calibration_of_an_intensity_that_states_no_multiplier_does_not_serve_a_lowered_one()
    {
        _data.Write(
            "calibrations/amount.toml",
            """
            property = "amount"
            unit = "%"
            signal = "total_signal"
            standards = [{ reference = 0, signal = 0 }, { reference = 50, signal = 50 }, { reference = 100, signal = 100 }]
            """
        );
        using var line = new MassLine(_data, GasScan(), new SimulatorFault("adc-clip"));
        var result = line.Next();

        Assert.Equal((Verdict.Invalid, "calibration-mismatch"), (result.Verdict, result.Flags[0]));
        Assert.Contains("gain-lowered", result.Flags);
        Assert.False(result.Values.ContainsKey("amount"));
    }

    [Fact]
    public void A_limit_on_an_intensity_is_not_judged_with_a_lowered_multiplier()
    {
        using var line = new MassLine(_data, GasScan("[limits]", "[limits]\ntotal_signal = { max = 1e6 }"), new SimulatorFault("adc-clip"));
        var result = line.Next();

        Assert.Equal(Verdict.Invalid, result.Verdict);
        Assert.Contains("gain-mismatch", result.Flags);
    }

    [Theory]
    [InlineData("total_signal", false)]
    [InlineData("methane_share", true)]
    public void Only_a_calibration_of_an_intensity_is_bound_to_the_multiplier_of_its_standards(string signal, bool servesAnother)
    {
        using var line = new MassLine(_data, GasScan());
        var store = new CalibrationStore(_data.Root);
        store.Activate(store.Fit(Request(line.Run(3), signal)));
        Assert.DoesNotContain("calibration-mismatch", line.Next().Flags);

        line.Cycle.Use(Method.Load(GasScan("multiplier = 1500", "multiplier = 1400"), _data.Root));
        Assert.Equal(servesAnother, !line.Next().Flags.Contains("calibration-mismatch"));
    }

    [Theory]
    [InlineData("electron_energy = 70", "electron_energy = 60", "made at 60 eV")]
    [InlineData("multiplier = 1500", "multiplier = 1400", "multiplier at 1400 V")]
    public void Standards_that_were_measured_with_different_settings_are_refused(string first, string second, string cause)
    {
        using var line = new MassLine(_data, GasScan());
        var standards = line.Run(2);
        line.Cycle.Use(Method.Load(GasScan(first, second), _data.Root));
        standards.Add(line.Next());

        var request = Request(standards, "total_signal");
        Assert.Contains(cause, Assert.Throws<InputException>(() => new CalibrationStore(_data.Root).Fit(request)).Message);
    }

    /// <summary>Any references that make a line will do, since only the conditions are at stake.</summary>
    private static CalibrationRequest Request(List<Result> standards, string signal) =>
        new("amount", [.. standards.Select(result => (result.Sample, Math.Round(result.Values[signal].Value, 2)))])
        {
            Signal = signal,
            Unit = "%",
        };

    private string GasScan(string setting = "scans = 6", string changed = "scans = 6") =>
        _data.Write("total.toml", MassLine.Shipped("gas-scan").Replace(setting, changed) + OnTotal);
}
