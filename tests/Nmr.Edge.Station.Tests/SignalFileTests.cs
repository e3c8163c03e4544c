using System.Text;
using Nmr.Edge.Formats;
using Nmr.Edge.Signals;
using Nmr.Edge.Station.History;
using Nmr.Edge.Station.Results;

namespace Nmr.Edge.Station.Tests;

public sealed class SignalFileTests
{
    private static readonly Result Named = new()
    {
        Id = Guid.Empty,
        Instrument = "line-3",
        Seq = 17,
        Time = default,
        Method = "relaxation",
        Sample = "../\"a\"\n",
        Simulated = false,
        Verdict = Verdict.Pass,
        Flags = [],
        Values = new Dictionary<string, Quantity>(),
    };

    [Theory]
    [InlineData(1, false)]
    [InlineData(8, false)]
    [InlineData(8, true)]
    public void A_train_reads_back_bit_for_bit_with_its_windows(int width, bool fids)
    {
        var random = new Random(1);
        double[] times = [.. Enumerable.Range(1, 30).Select(i => i * 0.0012)],
            real = Noise(),
            imaginary = Noise();
        var file = SignalFile.Of(Named, new EchoTrain(times, real, imaginary) { WindowsAreFids = fids });

        var back = Assert.IsType<EchoTrain>(Assert.Single(Read(file.Text)));

        Assert.Equal(("000017-____a__.csv", width, fids, 0), (file.Name, back.PointsPerWindow, back.WindowsAreFids, back.Flags.Count));
        Assert.Equal([times, real, imaginary], [back.Times.ToArray(), back.Real.ToArray(), back.Imaginary.ToArray()]);

        double[] Noise() => [.. Enumerable.Range(0, 30 * width).Select(_ => random.NextDouble())];
    }

    [Fact]
    public void A_series_has_a_row_for_each_echo_of_each_delay()
    {
        double[] times = [1, 2];
        var series = new EchoSeries((double[])[0.5, 5], [new EchoTrain(times, (double[])[-9, -8]), new EchoTrain(times, (double[])[7, 6])]);
        Assert.Equal("delay_s,time_s,real\n0.5,1,-9\n0.5,2,-8\n5,1,7\n5,2,6\n", SignalFile.Of(Named, series).Text);
    }

    [Fact]
    public void A_series_keeps_the_raw_points_of_each_echo_together()
    {
        double[] times = [1, 2];
        var series = new EchoSeries(
            (double[])[0.5, 5],
            [new EchoTrain(times, (double[])[-9, -8, -5, -4]), new EchoTrain(times, (double[])[7, 6, 4, 3])]
        );
        var file = new InputFile("a.csv", Encoding.UTF8.GetBytes(SignalFile.Of(Named, series).Text));

        var read = Assert.IsType<EchoSeries>(Assert.Single(RelaxationFiles.ReadSignals(file, new ReadOptions())));
        Assert.Equal(times, read.Trains[1].Times.ToArray());
        Assert.Equal([7, 6, 4, 3], read.Trains[1].Real.ToArray());
    }

    [Fact]
    public void A_window_that_is_cut_short_is_refused() =>
        Assert.Contains("line 4", Assert.Throws<InputException>(() => Read("window_time_s,real,imaginary\n1,5,1\n1,6,1\n2,4,1\n")).Message);

    private static IReadOnlyList<Signal> Read(string text) =>
        RelaxationFiles.Read(new InputFile("a.csv", Encoding.UTF8.GetBytes(text)), new ReadOptions());
}
