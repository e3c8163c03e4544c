using Nmr.Edge.Acquisition.MassSpectrometer;
using Nmr.Edge.Formats;
using Nmr.Edge.Signals;
using Nmr.Edge.Station.Methods;
using Nmr.Edge.Station.Storage;

namespace Nmr.Edge.Station.Tests.MassSpectrometer;

public sealed class MassMethodTests : IDisposable
{
    private readonly Scratch _data = new();

    public void Dispose() => _data.Dispose();

    [Fact]
    public void A_minute_at_50_then_10_a_minute_to_70_and_a_minute_there_is_four_minutes()
    {
        var run = Method.Load("gcms", _data.Root).MassProgram!.Run!;

        Assert.Equal(240, run.Schedule.Seconds);
        Assert.Equal([50, 50, 60, 70], ((double[])[0, 60, 120, 200]).Select(run.Schedule.OvenAt));
        Assert.Contains(new RunEvent(30, RunSwitch.Split, On: true), run.Schedule.Events);
        Assert.Equal([(60, 35), (126, 45)], run.Segments.Select(segment => ((int)Math.Round(segment.Start), (int)segment.Scan.Lowest)));
    }

    [Theory]
    [InlineData("gas-scan", "masses = [12, 50]", "masses = [12]", "two ends of a range")]
    [InlineData("gas-scan", "masses = [12, 50]", "ions = [12]", "takes masses, not ions")]
    [InlineData("gas-scan", "conversions = 4", "conversions = 17", "from 1 to 16")]
    [InlineData("gas-scan", "conversions = 4", "window = 0.5", "from 0 to 0.4")]
    [InlineData("gas-scan", "conversions = 4", "direction = \"down\"", "is for a sector")]
    [InlineData("gas-scan", "analyser = \"quadrupole\"", "", "\"analyser\" of [acquire] is missing")]
    [InlineData("gas-scan", "{ 16 = 11, 32 = 100, 34 = 0.4 }", "{ 14 = 7, 28 = 100, 29 = 0.7 }", "cannot tell these gases apart")]
    [InlineData("gas-scan", "name = \"oxygen\"", "name = \"nitrogen\"", "two compounds")]
    [InlineData("gas-scan", "name = \"oxygen\"", "name = \"a b\"", "only letters")]
    [InlineData("sector-scan", "scan = \"sector\"", "scan = \"stepped\"", "scan cannot be")]
    [InlineData("gcms", "\"0.4s\"", "\"50ms\"", "longer than the interval")]
    [InlineData("gcms", "at = \"30s\"", "at = \"30min\"", "after the run's end")]
    [InlineData("gcms", "solvent_delay = \"1min\"", "solvent_delay = \"5min\"", "must leave room")]
    [InlineData("gcms", "rate = 10, ", "", "\"rate\"")]
    [InlineData("gcms", "electron_energy = 70", "electron_energy = [20, 70]", "is for a gas")]
    [InlineData("gcms", "qualifier = 77, ", "", "a qualifier needs")]
    public void A_mistake_is_named_with_its_line(string method, string text, string replacement, string problem)
    {
        var path = _data.Write("mine.toml", MassLine.Shipped(method).Replace(text, replacement));
        var error = Assert.Throws<InputException>(() => Method.Load(path, _data.Root));

        Assert.Contains(problem, error.Message);
        Assert.Contains(", line ", error.Message);
    }

    [Fact]
    public void A_run_comes_back_from_the_journals_row_as_it_went_in()
    {
        double[] masses = [28.01, 32],
            heights = [5, 1.25];
        var run = new MassRun([
            new MassSpectrum(default, default) { Time = 0 },
            new MassSpectrum(masses, heights)
            {
                Time = 1.5,
                IsProfile = true,
                Level = 2,
                Name = "20 eV",
            },
        ])
        {
            Unit = "V",
            Conditions = new Dictionary<string, string> { ["oven"] = "50 °C" },
            Chromatograms = [new Chromatogram(masses, heights) { Name = "TIC" }],
        };
        var back = Assert.IsType<MassRun>(StoredSignal.Of(run)!.ToSignal());

        Assert.Equal(run.Scans.Select(Describe), back.Scans.Select(Describe));
        Assert.Equal(heights, back.Scans[1].Intensities.ToArray());
        Assert.Equal(masses, back.Chromatograms[0].Times.ToArray());
        Assert.Equal(("V", "50 °C"), (back.Unit, back.Conditions["oven"]));

        static object Describe(MassSpectrum scan) => (scan.Count, scan.Time, scan.IsProfile, scan.Level, scan.Name);
    }
}
