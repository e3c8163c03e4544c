using System.Globalization;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Formats.Jcamp;

/// <summary>The meaning of Bruker's parameters, whether they come from <c>acqus</c> or from a JCAMP-DX export.</summary>
internal static class BrukerParameters
{
    private const int FirstFirmware = 10;

    private static readonly Flag FilterRemoved = Flag.Warning(
        "filter-removed",
        "The file states a digital filter's delay, but its FID has none, so I removed none. Set it with --filter-delay."
    );

    /// <summary>Delays in points for DSPFVS 10 to 13, which store none. The values are those that nmrglue uses.</summary>
    private static readonly Dictionary<double, double[]> DelaysByDecimation = new()
    {
        [2] = [44.75, 46, 46, 2.75],
        [3] = [33.5, 36.5, 36.5, 2.833333],
        [4] = [66.625, 48, 48, 2.875],
        [6] = [59.083333, 50.166667, 50.166667, 2.916667],
        [8] = [68.5625, 53.25, 53.25, 2.9375],
        [12] = [60.375, 69.5, 69.5, 2.958333],
        [16] = [69.53125, 72.25, 71.625, 2.96875],
        [24] = [61.020833, 70.166667, 70.166667, 2.979167],
        [32] = [70.015625, 72.75, 72.125, 2.984375],
        [48] = [61.34375, 70.5, 70.5, 2.989583],
        [64] = [70.2578125, 73, 72.375, 2.9921875],
        [96] = [61.505208, 70.666667, 70.666667, 2.994792],
        [128] = [70.37890625, 72.5, 72.5],
        [192] = [61.5859375, 71.333333, 71.333333],
        [256] = [70.439453125, 72.25, 72.25],
        [384] = [61.626302, 71.666667, 71.666667],
        [512] = [70.4697265625, 72.125, 72.125],
        [768] = [61.646484375, 71.833333, 71.833333],
        [1024] = [70.48486328125, 72.0625, 72.0625],
        [1536] = [61.656576, 71.916667, 71.916667],
        [2048] = [70.492431640625, 72.03125, 72.03125],
    };

    /// <summary>Gives an FID its filter's delay, and what the operator's processing says about its start.</summary>
    /// <param name="delay">The filter's delay, where something else than these parameters gives it.</param>
    public static Fid WithTiming(Fid fid, JcampBlock acquisition, JcampBlock? processing, double? delay)
    {
        var stated = delay ?? FilterDelay(acquisition);
        if (delay is null && stated > 0 && !(HasFiltersRise(fid, stated) ?? acquisition.Advisory("$DIGMOD") != 0))
        {
            (fid, stated) = (fid with { Flags = [.. fid.Flags, FilterRemoved] }, 0);
        }

        var (zero, first) = (processing?.Advisory("$PHC0") ?? 0, processing?.Advisory("$PHC1") ?? 0);

        // TDoff counts real and imaginary values, and ME_mod 3 and 4 predict backwards.
        // Without PKNL the first order holds the filter's delay.
        var predicted = processing?.Advisory("$ME_mod") is 3 or 4 ? -Math.Min(0, processing.Advisory("$TDoff") ?? 0) / 2 : 0;
        var holdsDelay = processing?.Keyword("$PKNL") is "NO" or "0";
        var late = predicted - first / 360 + (holdsDelay ? stated : 0);
        var wasPhased = (zero, first) != (0, 0);
        return fid with
        {
            FilterDelay = stated,
            StatedLateness = (first != 0 || predicted > 0) && Math.Abs(late) < fid.Real.Length / 8.0 ? late : null,

            // Bruker's phases turn about the highest shift.
            StoredPhase = wasPhased && !fid.IsReversed ? Math.IEEERemainder(zero + first / 2 + 180 * (holdsDelay ? 0 : stated), 360) : null,
        };
    }

    /// <summary>Whether the FID is all but silent until the delay is nearly over. Null where the delay is too short to tell.</summary>
    private static bool? HasFiltersRise(Fid fid, double delay)
    {
        if (!(delay >= 16 && 4 * delay < fid.Real.Length))
        {
            return null;
        }

        var length = (int)delay / 2;
        var (before, after, end) = (Power(0), Power((int)delay), Power(fid.Real.Length - length));
        return before < 0.1 * after ? true
            : before > 0.5 * after && before > 10 * end ? false
            : null;

        double Power(int from) =>
            Enumerable.Range(from, length).Sum(n => fid.Real.Span[n] * fid.Real.Span[n] + fid.Imaginary.Span[n] * fid.Imaginary.Span[n]);
    }

    /// <summary>How many points into the FID the signal starts; 0 where there was no digital filter.</summary>
    private static double FilterDelay(JcampBlock acquisition)
    {
        if (acquisition.Number("$GRPDLY") is > 0 and var stored)
        {
            return stored;
        }

        if (acquisition.Advisory("$DIGMOD") == 0 || acquisition.Number("$DECIM") is not (> 1 and var decimation))
        {
            return 0;
        }

        var firmware = acquisition.Number("$DSPFVS") ?? 0;
        return
            DelaysByDecimation.TryGetValue(decimation, out var delays)
            && firmware - FirstFirmware is >= 0 and var column
            && column < delays.Length
            ? delays[(int)column]
            : throw new InputException(
                acquisition.Source,
                $"there is no GRPDLY, and I know no filter delay for DSPFVS {firmware} with DECIM {decimation}. Give it with --filter-delay."
            );
    }

    /// <summary>The shift of the carrier, and how well it is known. SF is the frequency of 0 ppm, and differs from BF1 once it has been set.</summary>
    public static (double Ppm, Referencing Referencing) Centre(double carrier, double zero, double? basic) =>
        ((carrier - zero) / zero * 1e6, basic is null || basic == zero ? Referencing.Nominal : Referencing.Set);

    public static NmrConditions Conditions(JcampBlock acquisition) =>
        new()
        {
            Nucleus = SpectrumParts.Nucleus(acquisition.Text("$NUC1")),
            Scans = SpectrumParts.Scans(acquisition.Advisory("$NS")),
            DummyScans = SpectrumParts.Scans(acquisition.Advisory("$DS")),
            Solvent = acquisition.Text("$SOLVENT"),
            PulseProgram = acquisition.Text("$PULPROG"),
            Celsius = acquisition.Advisory("$TE") is > 0 and var kelvin ? kelvin - 273.15 : null,
            FlipDegrees = acquisition.Text("$PULPROG") switch
            {
                "zg" or "zgpr" or "zgig" or "zgpg" or "zgdc" => 90,
                "zg30" or "zgig30" or "zgpg30" or "zgdc30" => 30,
                _ => null,
            },
            RepetitionTime = RelaxationDelay(acquisition) + acquisition.Advisory("$TD") / 2 / acquisition.Advisory("$SW_h")
                is > 0
                    and < 1e6
                    and var time
                ? time
                : null,
        };

    /// <summary>D1, which follows the array's bounds and D0.</summary>
    private static double? RelaxationDelay(JcampBlock acquisition) =>
        acquisition.Text("$D")?.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries) is [['(', '0', ..], _, var text, ..]
        && double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var seconds)
            ? seconds
            : null;
}
