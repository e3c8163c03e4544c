using System.Text;
using Nmr.Edge.Signals;
using static Nmr.Edge.Formats.Tests.Reading;

namespace Nmr.Edge.Formats.Tests;

public sealed class ProspaTests : IDisposable
{
    private const string Bulk = "experiment = \"T2Bulk\"\r\nechoTime0 = 1\r\nechoTime   = 2e+003d\r\nnrEchoes = 3\r\nnrPnts = 2\r\n";
    private const string Map = "echoTime = 100\nnrEchoes = 4\nnrPnts = 32\ntauSteps = 3\nminTau = 1\nmaxTau = 100\nlogspace = \"yes\"\n";
    private static readonly double[] EchoTimes = [0.002, 0.004, 0.006];
    private readonly Scratch _scratch = new();

    public static byte[] Binary(int type, int width, int rows, params float[] numbers) =>
        [
            .. "SORPATAD1.1V"u8,
            .. new[] { type, width, rows, 1, 1 }.SelectMany(BitConverter.GetBytes),
            .. numbers.SelectMany(number => type == 502 ? BitConverter.GetBytes((double)number) : BitConverter.GetBytes(number)),
        ];

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData(500, new float[] { 9, 8, 7 })]
    [InlineData(501, new float[] { 9, 1, 8, 2, 7, 3 })]
    [InlineData(502, new float[] { 9, 8, 7 })]
    [InlineData(503, new float[] { 2, 4, 6, 9, 8, 7 })]
    [InlineData(504, new float[] { 2000, 4000, 6000, 9, 1, 8, 2, 7, 3 })]
    public void A_bulk_decay_of_any_type_is_at_multiples_of_the_echo_time(int type, float[] numbers)
    {
        var train = Read<EchoTrain>(Bulk, Binary(type, 3, 1, numbers));
        Holds(train, EchoTimes, [9, 8, 7], type is 501 or 504 ? [1, 2, 3] : null);
        Assert.Empty(train.Flags);
    }

    [Theory]
    [InlineData(6, 1)]
    [InlineData(2, 3)]
    public void Unsummed_echoes_are_windows(int width, int rows) =>
        Holds(Read<EchoTrain>(Bulk, Binary(500, width, rows, 9, 9, 8, 8, 7, 7)), EchoTimes, [9, 9, 8, 8, 7, 7]);

    [Theory]
    [InlineData("nrSteps = 3\nminDelay = 1\nmaxDelay = 100\ndelaySpacing = \"lin\"", new[] { 0.001, 0.0505, 0.1 })]
    [InlineData("nrSteps = 3\nminDelay = 1\nmaxDelay = 100\ndelaySpacing = \"log\"", new[] { 0.001, 0.01, 0.1 })]
    [InlineData("nrSteps = 3\nechoesperstep = 10\ntEcho = 500", new[] { 0.005, 0.01, 0.015 })]
    public void A_series_of_FIDs_takes_its_axis_from_the_parameters(string parameters, double[] times)
    {
        var train = Read<EchoTrain>(parameters, Binary(501, 2, 3, 0, 0, 1, 2, 0, 0, 3, 4, 0, 0, 5, 6));
        Holds(train, times, [0, 1, 0, 3, 0, 5], [0, 2, 0, 4, 0, 6]);
        Assert.True(train.WindowsAreFids);
    }

    [Theory]
    [InlineData(",")]
    [InlineData(" ")]
    [InlineData(null)]
    public void A_T1_T2_experiment_is_a_series_as_text_or_binary(string? separator)
    {
        float[] numbers = [.. Enumerable.Range(0, 24).Select(i => i - 9.5f)];
        var text = string.Join("\r\n", numbers.Chunk(8).Select(row => string.Join(separator, row)));
        var series = Read<EchoSeries>(Map, separator is null ? Binary(501, 4, 3, numbers) : Encoding.ASCII.GetBytes(text));
        Assert.Equal([0.001, 0.01, 0.1], series.Delays.ToArray(), (a, b) => Math.Abs(a / b - 1) < 1e-12);
        Holds(series.Trains[1], [1e-4, 2e-4, 3e-4, 4e-4], [-1.5, 0.5, 2.5, 4.5], [-0.5, 1.5, 3.5, 5.5]);
    }

    [Theory]
    [InlineData("")]
    [InlineData("1,2,3")]
    public void A_series_stopped_early_keeps_its_finished_rows_at_their_own_delays(string rest)
    {
        var series = Read<EchoSeries>(Map, Encoding.ASCII.GetBytes($"1,2,3,4,5,6,7,8\n2,3,4,5,6,7,8,9\n{rest}"));
        Expect.Near(0.01, series.Delays.Span[^1], 1e-12);
        Assert.Equal("stopped-early", Assert.Single(series.Flags).Name);
    }

    [Fact]
    public void Parameters_under_the_datas_own_name_come_first()
    {
        _scratch.Write("data.par", "echoTime = 2000");
        Holds(Read<EchoTrain>("echoTime = 2", "2,9\n4,8\n6,7\n"u8.ToArray()), EchoTimes, [9, 8, 7]);
    }

    [Fact]
    public void What_is_missing_or_is_no_relaxation_is_named()
    {
        Assert.Contains("no acqu.par", Error(Binary(500, 3, 1, 9, 8, 7)));
        Assert.Contains("no acqu.par", Error(Binary(500, 2, 2, 9, 8, 7, 6)));
        Assert.Contains("acqu.par", Error(string.Join(',', Enumerable.Range(-40, 80))));
        Assert.Contains("plot", Error([.. "SORPD1LP"u8, .. new byte[40]]));
        Assert.Equal("time-unit-assumed", Assert.Single(One(Binary(503, 3, 1, 2, 4, 6, 9, 8, 7)).Flags).Name);
        Assert.Contains("one FID", Assert.Throws<InputException>(() => Read<EchoTrain>("nrPnts = 3", Binary(500, 3, 1, 9, 8, 7))).Message);
    }

    [Theory]
    [InlineData("acqu.par data.1d data.csv plot.pt1 spectrum.1d other.csv", "data.1d other.csv")]
    [InlineData("acqu.par data.2d data.1d", "data.2d")]
    [InlineData("acqu.par T2Axis.dat data2D.dat data-1.dat data-2.dat", "data-1.dat data-2.dat")]
    [InlineData("data.1d data.csv spec.dat", "data.1d data.csv spec.dat")]
    public void An_experiments_folder_gives_each_measurement_once(string files, string expected)
    {
        var paths = files.Split(' ').Select(name => _scratch.Write(name, "x")).ToList();
        Assert.Equal(
            expected.Split(' '),
            paths.Where(path => RelaxationFiles.MayBeData(path) && !RelaxationFiles.IsCompanion(path)).Select(Path.GetFileName)
        );
    }

    private T Read<T>(string parameters, byte[] content)
    {
        _scratch.Write("acqu.par", parameters);
        return Assert.IsType<T>(Assert.Single(RelaxationFiles.ReadSignals(new InputFile(_scratch["data.any"], content), new())));
    }
}
