using Nmr.Edge.Signals;

namespace Nmr.Edge.Formats;

/// <summary>What is checked of a run whatever its format, so that no analysis meets a number that it cannot use.</summary>
internal static class MassRunCheck
{
    public static MassRun Clean(string path, MassRun run, bool allowNegativeAxis)
    {
        var dropped = 0L;
        List<MassSpectrum> scans = new(run.Scans.Count);
        foreach (var scan in run.Scans)
        {
            var whole = Keep(scan.Masses, scan.Intensities, allowNegativeAxis ? -MassSpectrum.HighestMass : -0.5, MassSpectrum.HighestMass)
                is var (masses, intensities)
                ? scan.WithPoints(masses, intensities)
                : scan;

            // Some vendors call a scan of a few selected ions a continuum.
            if (
                scan is { IsProfile: true, Count: < 20 }
                && Enumerable.Range(0, scan.Count).Skip(1).All(i => scan.Masses.Span[i] - scan.Masses.Span[i - 1] > 0.5)
                && scan.Count > 0
            )
            {
                whole = whole with { IsProfile = false };
            }

            scans.Add(Math.Abs(scan.Time ?? 0) < MassLimits.Seconds ? whole : whole with { Time = null });
        }

        List<Chromatogram> traces =
        [
            .. run.Chromatograms.Select(trace =>
                Keep(trace.Times, trace.Intensities, -MassLimits.Seconds, MassLimits.Seconds) is var (times, intensities)
                    ? new Chromatogram(times, intensities)
                    {
                        Name = trace.Name,
                        Unit = trace.Unit,
                        StoredPeaks = trace.StoredPeaks,
                    }
                    : trace
            ),
        ];
        if (scans.Count == 0 && traces.All(trace => trace.Count == 0))
        {
            throw new InputException(path, "the file holds no spectra and no chromatogram.");
        }

        List<Flag> flags = [.. run.Flags];
        if (dropped > 0)
        {
            flags.Add(MassFileFlags.BadPoints(dropped));
        }

        double[] clock = [.. scans.Select(scan => scan.Time).OfType<double>()];
        if (clock.Zip(clock.Skip(1)).Any(pair => pair.Second < pair.First))
        {
            flags.Add(MassFileFlags.TimesOutOfOrder);
        }

        return run with
        {
            Scans = scans,
            Chromatograms = traces,
            Flags = flags,
        };

        // Null where every point is good, which saves copying them.
        (double[], double[])? Keep(ReadOnlyMemory<double> axis, ReadOnlyMemory<double> values, double lowest, double highest)
        {
            bool IsGood(int i) => axis.Span[i] > lowest && axis.Span[i] < highest && Math.Abs(values.Span[i]) < MassLimits.Intensity;

            if (Enumerable.Range(0, axis.Length).All(IsGood))
            {
                return null;
            }

            int[] good = [.. Enumerable.Range(0, axis.Length).Where(IsGood)];
            dropped += axis.Length - good.Length;
            return (Array.ConvertAll(good, i => axis.Span[i]), Array.ConvertAll(good, i => values.Span[i]));
        }
    }
}
