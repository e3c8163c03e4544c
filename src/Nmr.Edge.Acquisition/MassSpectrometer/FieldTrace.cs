using MathNet.Numerics;
using Nmr.Edge.Acquisition.Core;
using Nmr.Edge.Analysis.MassSpectrometry;

namespace Nmr.Edge.Acquisition.MassSpectrometer;

/// <summary>A sweep, with the Hall pair's readings smoothed against time.</summary>
/// <remarks>Each time gets a quartic through the readings near it. One through them all would not follow the iron to a part in 10,000.</remarks>
/// <exception cref="InterlockException">The sweep is too short.</exception>
internal sealed class FieldTrace(RawScan sweep)
{
    private const int Neighbours = 90,
        Degree = 4,
        KnotPoints = 40;

    /// <summary>A host that stops for this many points could miss a peak.</summary>
    private const double LongestGap = 6;

    private readonly RawScan _raw = sweep.Tesla.Length >= 4 * Degree ? sweep : throw new InterlockException(MassFaults.Hall);

    public static bool HasHole(RawScan raw) =>
        raw.Times is [var first, .., var last]
        && raw.Times.Zip(raw.Times.Skip(1)).Any(pair => pair.Second - pair.First > LongestGap * (last - first) / (raw.Times.Length - 1));

    /// <summary>Against tesla. The intensity is the area over the logarithm of mass, in thousandths, so the sweep's pace does not enter it.</summary>
    public List<ScanPeak> Peaks(double threshold) =>
        [
            .. Centroids
                .Find(_raw.Times, _raw.Volts, new CentroidOptions { Threshold = threshold })
                .Select(peak =>
                {
                    var (tesla, rate) = At(peak.Position);
                    return new ScanPeak(
                        tesla,
                        peak.Intensity * DwellAt(peak.Position) * 2e3 * Math.Abs(rate / tesla),
                        peak.Width * Math.Abs(rate)
                    );
                }),
        ];

    /// <summary>The field at each point.</summary>
    public double[] Fields()
    {
        var (times, fields) = (_raw.Times, new double[_raw.Times.Length]);
        for (var first = 0; first < times.Length; first += KnotPoints)
        {
            var middle = times[Math.Min(times.Length - 1, first + KnotPoints / 2)];
            var (tesla, rate) = At(middle);
            for (var i = first; i < Math.Min(times.Length, first + KnotPoints); i++)
            {
                fields[i] = tesla + rate * (times[i] - middle);
            }
        }

        return fields;
    }

    private static int Index(double[] times, double time) => Array.BinarySearch(times, time) is var found && found < 0 ? ~found : found;

    private double DwellAt(double time)
    {
        var middle = Index(_raw.Times, time);
        var (first, last) = (Math.Max(0, middle - 4), Math.Min(_raw.Times.Length - 1, middle + 4));
        return (_raw.Times[last] - _raw.Times[first]) / (last - first);
    }

    private (double Tesla, double PerSecond) At(double time)
    {
        var count = Math.Min(2 * Neighbours, _raw.Tesla.Length);
        var first = Math.Clamp(Index(_raw.FieldTimes, time) - Neighbours, 0, _raw.Tesla.Length - count);
        double[] offsets = [.. _raw.FieldTimes.Skip(first).Take(count).Select(each => each - time)];
        var fields = _raw.Tesla[first..(first + count)];

        // The slope of a quartic is noisy, and a parabola's is near enough for an area.
        return (Fit.Polynomial(offsets, fields, Degree)[0], Fit.Polynomial(offsets, fields, 2)[1]);
    }
}
