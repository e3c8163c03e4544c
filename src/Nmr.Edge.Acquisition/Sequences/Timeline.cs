using System.Text.Json.Serialization;

namespace Nmr.Edge.Acquisition.Sequences;

/// <summary>A time of steady RF. A shaped pulse is many of them, back to back.</summary>
/// <param name="Cycle">Which of the program's phase cycles it follows.</param>
/// <param name="Level">Its share of the strength at which the probe was tuned.</param>
/// <param name="Degrees">A phase that is added to the cycle's.</param>
internal readonly record struct Pulse(double Start, double Seconds, int Cycle, double Level = 1, double Degrees = 0)
{
    public double End => Start + Seconds;
}

/// <summary>Points of the signal, one dwell apart.</summary>
internal readonly record struct Window(double First, int Points, double Dwell);

/// <summary>One shot for any console. Both lists are in time order, and times are seconds from the end of the recovery delay.</summary>
/// <param name="Seconds">Until the console is free again.</param>
internal sealed record Timeline(
    [property: JsonConverter(typeof(BlockConverter<Pulse>))] Pulse[] Pulses,
    [property: JsonConverter(typeof(BlockConverter<Window>))] Window[] Windows,
    double Seconds
)
{
    /// <summary>Each point's time, with the dwell of its window.</summary>
    public IEnumerable<(double Time, double Dwell)> Points() =>
        Windows.SelectMany(window => Enumerable.Range(0, window.Points).Select(i => (window.First + i * window.Dwell, window.Dwell)));
}
