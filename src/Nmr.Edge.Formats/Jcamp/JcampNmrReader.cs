using System.Globalization;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Formats.Jcamp;

/// <summary>NMR spectra and FIDs in JCAMP-DX, with the habits of each vendor that writes it.</summary>
internal static class JcampNmrReader
{
    private static readonly string[] ReversedWriters = ["ISAS", "MAGRITEK", "OXFORDINSTRUMENTS"];

    public static IReadOnlyList<Signal> Read(InputFile file, SpectrumReadOptions options)
    {
        var blocks = JcampFile.Parse(file);

        // A peak table may call itself an NMR spectrum too.
        var filled = blocks
            .Where(block => (block.Find("XYDATA") ?? block.Find("XYPOINTS") ?? block.Find("DATA TABLE")) is not null)
            .ToList();
        var nmr = filled.Where(block => block.Keyword("DATA TYPE") is var type && (type.Contains("NMR") || type.Length == 0)).ToList();
        if (nmr.Count == 0)
        {
            var other = blocks.FirstOrDefault(block =>
                block.Keyword("DATA TYPE") is not ("" or "LINK") and var type && !type.Contains("NMR")
            );
            throw new InputException(
                file.Path,
                other is null
                    ? "the file has no ##XYDATA or ##DATA TABLE. It holds only peaks or parameters, or is cut short."
                    : $"the data type is {InputException.Quote(other.Text("DATA TYPE"))}, not an NMR spectrum or FID."
            );
        }

        return
        [
            .. nmr.Select(
                (block, index) => Read(block, options) with { Name = nmr.Count > 1 ? $"{index + 1}: {block.Text("TITLE")}" : null }
            ),
        ];
    }

    private static Signal Read(JcampBlock block, SpectrumReadOptions options)
    {
        var curve = JcampCurve.Of(block);
        Signal signal =
            block.Keyword("DATA TYPE").Contains("FID") || Duration.UnitsPerSecond(curve.Unit) is not null
                ? ToFid(block, curve, options)
                : ToSpectrum(block, curve, options);
        return signal with { Flags = [.. curve.Flags, .. signal.Flags] };
    }

    private static Fid ToFid(JcampBlock block, JcampCurve curve, SpectrumReadOptions options)
    {
        if (curve.Imaginary.Length == 0)
        {
            throw new InputException(
                block.Source,
                "the FID has no imaginary page. The file is cut short, or was exported with one channel."
            );
        }

        var dwellTime = (curve.X[^1] - curve.X[0]) / (curve.X.Length - 1) / (Duration.UnitsPerSecond(curve.Unit) ?? 1);
        var fid = SpectrumParts.Fid(
            block.Source,
            curve.Real,
            curve.Imaginary,
            dwellTime,
            Megahertz(block, options) ?? throw NoFrequency(block)
        );
        var conditions = Conditions(block);
        var (centre, referencing) = Centre(block, 1 / dwellTime / fid.Megahertz, conditions);
        var writer = block.Keyword("ORIGIN") + block.Keyword("SPECTROMETER/DATA SYSTEM");
        var isSequential = block.Keyword(".ACQUISITION MODE") == "SEQUENTIAL";
        fid = fid with
        {
            CentrePpm = centre,
            Referencing = referencing,
            IsReversed = block.Keyword("$REVERSE") is { Length: > 0 } stated
                ? stated is "YES" or "TRUE"
                : ReversedWriters.Any(writer.Contains),
            IsSequential = isSequential,
            Conditions = conditions,
        };
        fid = BrukerParameters.WithTiming(fid, block, block, options.FilterDelay ?? block.Number("$FILTER DELAY"));

        // Other vendors borrow the names of Bruker's phases, and not their meaning.
        return block.Find("$PKNL") is not null
            ? fid
            : fid with
            {
                StoredPhase = block.Advisory("$STORED PHASE"),
                StatedLateness =
                    block.Advisory("$LATE POINTS")
                    ?? (block.Advisory("$TDoff") < 0 ? fid.StatedLateness : null)
                    ?? (fid.FilterDelay == 0 ? SpectrumParts.Lateness(DeadTime(block), dwellTime) : null),
            };
    }

    /// <summary>The first entry of <c>.DELAY</c>, which is in microseconds.</summary>
    private static double? DeadTime(JcampBlock block) =>
        block.Find(".DELAY") is { Entries: [var text, ..] } && double.TryParse(text, CultureInfo.InvariantCulture, out var delay)
            ? delay / 1e6
            : null;

    /// <summary><c>.SHIFT REFERENCE</c> is of no use here: in an FID's file it points into a spectrum that is not there.</summary>
    private static (double Ppm, Referencing Referencing) Centre(JcampBlock block, double sweepPpm, NmrConditions conditions)
    {
        var basic = block.Advisory("$BF1");
        if (
            (block.Advisory("$SF") ?? basic) is > 0 and var zero
            && (block.Advisory("$SFO1") ?? block.Advisory(".OBSERVE FREQUENCY")) is { } carrier
            && carrier != zero
        )
        {
            // Magritek's BF1 is the carrier, so its SF differs without having been set on a line.
            return BrukerParameters.Centre(carrier, zero, basic == carrier ? null : basic);
        }

        // With nothing to go by, a carbon spectrum starts at zero, as these writers' own spectra do.
        return (block.Advisory("$O1P") ?? block.Advisory("$OFFSET") - sweepPpm / 2) is { } stated
            ? (stated, Referencing.Nominal)
            : (conditions.Nucleus == "13C" ? sweepPpm / 2 : 0, Referencing.Unknown);
    }

    private static Spectrum ToSpectrum(JcampBlock block, JcampCurve curve, SpectrumReadOptions options)
    {
        var megahertz = Megahertz(block, options);
        var unit = JcampFile.Normalise(curve.Unit);
        var perPpm = unit switch
        {
            "PPM" => 1,
            "HZ" or "HERTZ" or "" => megahertz ?? throw NoFrequency(block),
            _ => throw new InputException(block.Source, $"the x unit is {InputException.Quote(curve.Unit)}. I know HZ and PPM."),
        };
        var shift = unit == "PPM" ? 0 : block.Advisory("$OFFSET") - curve.X.Max() / perPpm ?? ShiftReference(block, curve.X, perPpm);
        return SpectrumParts.Spectrum(block.Source, [.. curve.X.Select(x => x / perPpm + (shift ?? 0))], curve.Real, curve.Imaginary) with
        {
            Megahertz = megahertz,
            Referencing = shift is null && curve.X.Min() == 0 ? Referencing.Unknown : Referencing.Set,
            Conditions = Conditions(block),
        };
    }

    /// <summary>"kind, compound, point, ppm", with the point counted from 1. Writers that do not mean it put 0.</summary>
    private static double? ShiftReference(JcampBlock block, double[] x, double perPpm) =>
        block.Find(".SHIFT REFERENCE") is { Entries: [_, .., var pointText, var ppmText] } record
        && pointText is [>= '0' and <= '9', ..]
        && record.Number(pointText) is >= 1 and var point
        && point <= x.Length
            ? record.Number(ppmText) - (x[0] + (x[^1] - x[0]) * (point - 1) / (x.Length - 1)) / perPpm
            : null;

    private static double? Megahertz(JcampBlock block, SpectrumReadOptions options) =>
        (
            options.Megahertz
            ?? (block.Advisory("$SF") is > 0 and var zero ? zero : block.Number(".OBSERVE FREQUENCY") ?? block.Advisory("$SFO1"))
        )
            is { } megahertz
            ? SpectrumParts.Frequency(block.Source, megahertz)
            : null;

    private static NmrConditions Conditions(JcampBlock block)
    {
        var bruker = BrukerParameters.Conditions(block);
        return new()
        {
            Nucleus = SpectrumParts.Nucleus(block.Text(".OBSERVE NUCLEUS")) ?? bruker.Nucleus,
            Scans = bruker.Scans ?? SpectrumParts.Scans(block.Advisory(".AVERAGES")),
            DummyScans = bruker.DummyScans,
            Solvent = block.Text(".SOLVENT NAME") ?? bruker.Solvent,
            PulseProgram = bruker.PulseProgram ?? block.Text(".PULSE SEQUENCE"),
            Celsius = bruker.Celsius ?? block.Advisory("TEMPERATURE"),
            FlipDegrees = block.Advisory("$FLIP ANGLE") ?? bruker.FlipDegrees,
            RepetitionTime = block.Advisory("$REPETITION TIME") ?? bruker.RepetitionTime,
        };
    }

    private static InputException NoFrequency(JcampBlock block) =>
        new(block.Source, "##.OBSERVE FREQUENCY is missing, so hertz cannot be turned into ppm. Give it with --frequency.");
}
