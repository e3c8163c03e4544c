using System.Text;
using Nmr.Edge.Formats;

namespace Nmr.Edge.Station.Tests.Pulseq;

/// <summary>Writes a Pulseq 1.5 file, one block for each call. Times are microseconds.</summary>
internal sealed class SeqWriter
{
    private readonly List<string> _blocks = [],
        _pulses = [],
        _windows = [],
        _shapes = [];

    public string Text =>
        $"""
            [VERSION]
            major 1
            minor 5
            revision 0
            [DEFINITIONS]
            AdcRasterTime 1e-07
            BlockDurationRaster 1e-06
            GradientRasterTime 1e-05
            RadiofrequencyRasterTime 1e-06
            [BLOCKS]
            {string.Join('\n', _blocks)}
            [RF]
            {string.Join('\n', _pulses)}
            [ADC]
            {string.Join('\n', _windows)}
            [SHAPES]
            {string.Join('\n', _shapes)}

            """;

    public InputFile File => new("test.seq", Encoding.UTF8.GetBytes(Text));

    public SeqWriter Pulse(double degrees, int length, double phase = 0, char use = 'u', double offsetHz = 0) =>
        Shaped(degrees, [.. Enumerable.Repeat(1.0, length)], phase, use, offsetHz);

    public SeqWriter Shaped(double degrees, double[] levels, double phase = 0, char use = 'u', double offsetHz = 0)
    {
        var hertz = degrees / 360 / (levels.Sum() * 1e-6);
        _shapes.Add($"shape_id {_shapes.Count + 1}\nnum_samples {levels.Length}\n{string.Join('\n', levels)}\n");
        _shapes.Add($"shape_id {_shapes.Count + 1}\nnum_samples {levels.Length}\n{string.Join('\n', levels.Select(_ => 0))}\n");
        var (id, radians) = (_pulses.Count + 1, double.DegreesToRadians(phase));
        _pulses.Add($"{id} {hertz:G6} {_shapes.Count - 1} {_shapes.Count} 0 {levels.Length / 2.0} 0 0 0 {offsetHz} {radians:G6} {use}");
        return Block(levels.Length, rf: id);
    }

    public SeqWriter Window(int samples, int dwell, double phase = 0, double offsetHz = 0)
    {
        _windows.Add($"{_windows.Count + 1} {samples} {dwell * 1000} 0 0 0 {offsetHz} {double.DegreesToRadians(phase):G6} 0");
        return Block(samples * dwell, adc: _windows.Count);
    }

    public SeqWriter Wait(int length) => Block(length);

    public SeqWriter Each<T>(IEnumerable<T> items, Action<SeqWriter, T> write)
    {
        foreach (var item in items)
        {
            write(this, item);
        }

        return this;
    }

    private SeqWriter Block(int length, int rf = 0, int adc = 0)
    {
        _blocks.Add($"{_blocks.Count + 1} {length} {rf} 0 0 0 {adc} 0");
        return this;
    }
}
