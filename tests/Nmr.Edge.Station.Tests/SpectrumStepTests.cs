using Nmr.Edge.Formats;
using Nmr.Edge.Signals;
using Nmr.Edge.Station.Methods;
using Nmr.Edge.Station.Methods.Steps;
using Nmr.Edge.Station.Samples;
using Nmr.Edge.Station.Storage;

namespace Nmr.Edge.Station.Tests;

public sealed class SpectrumStepTests : IDisposable
{
    private const string Recipe = """
        [[analyse]]
        step = "spectrum"
        reference = { ppm = 2.0, window = "2.5:1.5" }
        relative_to = "total"

        [analyse.regions]
        low = "3:1"
        high = { deconvolve = "8:6", lines = 1 }
        """;

    private readonly Scratch _data = new();

    public void Dispose() => _data.Dispose();

    [Fact]
    public void Regions_become_areas_and_shares()
    {
        double[] ppm = [.. Enumerable.Range(0, 2000).Select(k => 15 - k / 100.0)];
        var findings = Apply(new Spectrum(ppm, Synthetic.Curve(ppm, x => 3 * Bell(x - 2.1) + Bell(x - 7.1), noise: 0.01)));
        Assert.True(findings.IsValid);
        Assert.Equal(3, findings.Values["low"].Value, 0.02);
        Assert.Equal(25, findings.Values["high_share"].Value, 0.3);
        Assert.IsType<Spectrum>(findings.Processed);

        static double Bell(double x) => Math.Exp(-x * x / 0.02) / Math.Sqrt(0.02 * Math.PI);
    }

    [Fact]
    public void The_journal_keeps_what_a_file_says_about_its_fid()
    {
        double[] points = [1, 2];
        var fid = new Fid(points, points, 1e-3, 60)
        {
            StatedLateness = 0.4,
            Conditions = new() { Nucleus = "1H", DummyScans = 4, PulseProgram = "zgpr" },
        };
        Assert.Equal(fid, StoredFid.ToFid(StoredFid.Settings(fid), points, points));

        // The released program knows the kind "fid", and would misread these numbers under that name.
        var row = Assert.IsType<StoredSignal>(StoredSignal.Of(fid));
        Assert.NotEqual("fid", row.Kind);
        Assert.Equal(fid.Conditions, Assert.IsType<Fid>(row.ToSignal()).Conditions);
    }

    [Fact]
    public void A_decay_is_invalid() =>
        Assert.Contains(Apply(new EchoTrain(new double[] { 1 }, new double[] { 1 })).Flags, flag =>
            flag is { Name: "wrong-signal", Invalidates: true }
        );

    [Fact]
    public void A_share_of_an_unknown_region_is_refused_at_its_line() =>
        Assert.Contains(
            "line 4",
            Assert.Throws<InputException>(() => Method.Load(_data.Write("m.toml", Recipe.Replace("total", "lwo")), _data.Root)).Message
        );

    private Findings Apply(Signal signal)
    {
        var findings = new Findings();
        Method.Load(_data.Write("m.toml", Recipe), _data.Root).Steps[0].Apply(new Sample("s", signal), findings);
        return findings;
    }
}
