using System.Text;
using Nmr.Edge.Signals;
using static Nmr.Edge.Formats.Tests.Reading;

namespace Nmr.Edge.Formats.Tests;

public class SeriesTests
{
    private const string Rows = "1\t10\t9\t0\n2\t10\t8\t0\n3\t10\t7\t0\n1\t50\t6\t1\n2\t50\t5\t2\n3\t50\t4\t3\n";
    private static readonly (float, float)[] Samples = [(9, 0), (8, 0), (7, 0), (6, 1), (5, 2), (4, 3)];

    public static byte[] Tecmag { get; } = TecmagFile.Build(2, 1, Samples, "Echo_Time", 0, "1m", "mine", 7, "mine", "10m 50m 90m");

    [Theory]
    [InlineData("[GITData]\nTestType=106\n[Results]\nDimensions=3,2\n[Data]\nX\tY\tReal\tImaginary\n" + Rows)]
    [InlineData("Time (ms)\tDelay (ms)\tReal\tImag\n" + Rows)]
    [InlineData(null)]
    public void A_T1_T2_series_is_read_from_GeoSpec_a_table_or_Tecmag(string? text)
    {
        var file = new InputFile("run.dat", text is null ? Tecmag : Encoding.ASCII.GetBytes(text));
        var series = Assert.IsType<EchoSeries>(Assert.Single(RelaxationFiles.ReadSignals(file, new())));
        Assert.Equal([0.01, 0.05], series.Delays.ToArray());
        Holds(series.Trains[1], [0.001, 0.002, 0.003], [6, 5, 4], [1, 2, 3]);
        Assert.Empty(series.Flags);
        Assert.Contains("nmr-edge ilt", Error(file.Content.ToArray()));
    }

    [Theory]
    [InlineData("time_ms,time_s,signal\n1,0.001,9\n2,0.002,8\n3,0.003,7\n")]
    [InlineData("time_ms,tau_ms,signal\n1,0.5,9\n2,0.5,8\n3,0.5,7\n")]
    public void Two_columns_of_times_that_form_no_grid_are_one_curve(string text) => Holds(One(text), [0.001, 0.002, 0.003], [9, 8, 7]);

    [Fact]
    public void A_Tecmag_series_stopped_early_gives_its_finished_rows_with_a_warning()
    {
        var train = One(TecmagFile.Stopped(planned: 3, records: 2, window: 3, Samples, "mine", 7, "mine", "10m 50m 90m"));
        Assert.Equal([0.01, 0.05], train.Times.ToArray());
        Assert.Contains("2 finished rows of 3", Assert.Single(train.Flags).Message);
    }

    [Fact]
    public void A_GeoSpec_export_with_fewer_rows_than_it_states_has_a_warning() =>
        Assert.Equal("stopped-early", Assert.Single(One("[GITData]\nTestType=3\nDimensions=9,1\n1\t0\t9\t1\n2\t0\t8\t1\n").Flags).Name);
}
