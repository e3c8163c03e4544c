using System.Globalization;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Formats.Jcamp;

/// <summary>Writes JCAMP-DX 5.01 in the form that most programs read: plain integers of up to 31 bits, and a factor.</summary>
internal sealed class JcampNmrWriter(TextWriter output)
{
    private const int LineLength = 80;

    public void Write(Signal signal, string title)
    {
        Record("TITLE", Plain(title));
        Record("JCAMP-DX", "5.01");
        switch (signal)
        {
            case Fid fid:
                Write(fid);
                break;
            case Spectrum spectrum:
                Write(spectrum);
                break;
            default:
                throw new ArgumentException("Only an FID or a spectrum can be written.", nameof(signal));
        }

        Record("END", "");
    }

    private void Write(Fid fid)
    {
        var carrier = fid.Megahertz * (1 + (fid.Referencing == Referencing.Unknown ? 0 : fid.CentrePpm / 1e6));
        Heading("NMR FID", "NTUPLES", carrier, fid.Conditions);
        Record(".ACQUISITION MODE", fid.IsSequential ? "SEQUENTIAL" : "SIMULTANEOUS");
        if (fid.Referencing != Referencing.Unknown)
        {
            Record("$SFO1", carrier);
            Record("$SF", fid.Megahertz);
            Record("$O1P", fid.CentrePpm);
        }

        Record(fid.FilterDelay > 0 ? "$GRPDLY" : "$FILTER DELAY", fid.FilterDelay);
        Record("$LATE POINTS", fid.StatedLateness);
        Record("$STORED PHASE", fid.StoredPhase);
        Record("$REVERSE", fid.IsReversed ? "yes" : "no");
        Pages(
            "NMR FID",
            "TIME, FID/REAL, FID/IMAG",
            "SECONDS",
            SpectrumParts.Axis(0, (fid.Real.Length - 1) * fid.DwellTime, fid.Real.Length),
            fid.Real.ToArray(),
            fid.Imaginary.ToArray()
        );
    }

    private void Write(Spectrum spectrum)
    {
        double[] x = [.. spectrum.Ppm.ToArray().Select(ppm => ppm * (spectrum.Megahertz ?? 1))];
        var (y, unit) = (spectrum.Real.ToArray(), spectrum.Megahertz is null ? "PPM" : "HZ");
        var paged = !spectrum.Imaginary.IsEmpty;
        Heading(
            "NMR SPECTRUM",
            paged ? "NTUPLES"
                : IsEven(x) ? "XYDATA"
                : "XYPOINTS",
            spectrum.Megahertz,
            spectrum.Conditions
        );
        if (paged)
        {
            Pages("NMR SPECTRUM", "FREQUENCY, SPECTRUM/REAL, SPECTRUM/IMAG", unit, x, y, spectrum.Imaginary.ToArray());
            return;
        }

        Record("XUNITS", unit);
        Record("YUNITS", "ARBITRARY UNITS");
        Record("XFACTOR", Step(x));
        Record("YFACTOR", Factor(y));
        Record("FIRSTX", x[0]);
        Record("LASTX", x[^1]);
        Record("DELTAX", (x[^1] - x[0]) / (x.Length - 1));
        Record("FIRSTY", y[0]);
        Record("MAXY", y.Max());
        Record("MINY", y.Min());
        Record("NPOINTS", x.Length);
        Record(IsEven(x) ? "XYDATA" : "XYPOINTS", Form(x, 'Y'));
        Table(x, y);
    }

    private void Heading(string type, string kind, double? megahertz, NmrConditions conditions)
    {
        Record("DATA TYPE", type);
        Record("DATA CLASS", kind);
        Record("ORIGIN", "nmr-edge");
        Record("OWNER", "");
        Record(".OBSERVE FREQUENCY", megahertz);
        Record(".OBSERVE NUCLEUS", "^" + (conditions.Nucleus ?? "1H"));
        Record(".AVERAGES", conditions.Scans);
        Record("TEMPERATURE", conditions.Celsius);
        Record("$FLIP ANGLE", conditions.FlipDegrees);
        Record("$REPETITION TIME", conditions.RepetitionTime);
        Record("$DS", conditions.DummyScans);
        foreach (var (label, text) in new[] { (".SOLVENT NAME", conditions.Solvent), (".PULSE SEQUENCE", conditions.PulseProgram) })
        {
            if (text is not null)
            {
                Record(label, Plain(text));
            }
        }
    }

    private static string Plain(string text) =>
        string.Concat(text.Take(LineLength - 10).Select(c => c is >= ' ' and <= '~' and not '$' ? c : '_'));

    private void Pages(string type, string names, string unit, double[] x, double[] real, double[] imaginary)
    {
        Record("NTUPLES", type);
        Record("VAR_NAME", names + ", PAGE NUMBER");
        Record("SYMBOL", "X, R, I, N");
        Record("VAR_TYPE", "INDEPENDENT, DEPENDENT, DEPENDENT, PAGE");
        Record("VAR_FORM", "AFFN, AFFN, AFFN, AFFN");
        Record("VAR_DIM", List(x.Length, x.Length, x.Length, 2));
        Record("UNITS", unit + ", ARBITRARY UNITS, ARBITRARY UNITS,");
        Record("FIRST", List(x[0], real[0], imaginary[0], 1));
        Record("LAST", List(x[^1], real[^1], imaginary[^1], 2));
        Record("MIN", List(x.Min(), real.Min(), imaginary.Min(), 1));
        Record("MAX", List(x.Max(), real.Max(), imaginary.Max(), 2));
        Record("FACTOR", List(Step(x), Factor(real), Factor(imaginary), 1));
        foreach (var (page, symbol, values) in new[] { ("N=1", 'R', real), ("N=2", 'I', imaginary) })
        {
            Record("PAGE", page);
            Record("DATA TABLE", Form(x, symbol) + (IsEven(x) ? ", XYDATA" : ", XYPOINTS"));
            Table(x, values);
        }

        Record("END NTUPLES", type);
    }

    private void Table(double[] x, double[] y)
    {
        // A value takes at most 12 characters.
        var (step, factor, perLine) = (Step(x), Factor(y), IsEven(x) ? 5 : 1);
        for (var start = 0; start < y.Length; start += perLine)
        {
            var values = y.Skip(start)
                .Take(perLine)
                .Select(value => ((long)Math.Round(value / factor)).ToString(CultureInfo.InvariantCulture));
            output.WriteLine(
                (x[start] / step).ToString("0.######", CultureInfo.InvariantCulture) + (perLine > 1 ? " " : ", ") + string.Join(' ', values)
            );
        }
    }

    private static string Form(double[] x, char symbol) => IsEven(x) ? $"(X++({symbol}..{symbol}))" : $"(X{symbol}..X{symbol})";

    private static double Step(double[] x) => Math.Abs(x[^1] - x[0]) / (x.Length - 1);

    private static bool IsEven(double[] x) =>
        x.Zip(SpectrumParts.Axis(x[0], x[^1], x.Length)).All(pair => Math.Abs(pair.First - pair.Second) < 0.05 * Step(x));

    /// <summary>A power of two, so that an instrument's own integers come back exactly.</summary>
    private static double Factor(double[] y) =>
        y.Max(Math.Abs) is > 1e-280 and var largest ? Math.ScaleB(1, Math.ILogB(largest * (1 + 1e-9)) - 30) : 1;

    private static string List(params double[] numbers) =>
        string.Join(", ", numbers.Select(number => number.ToString("R", CultureInfo.InvariantCulture)));

    private void Record(string label, string value) => output.WriteLine($"##{label}= {value}".TrimEnd());

    private void Record(string label, double? number)
    {
        if (number is { } value)
        {
            Record(label, List(value));
        }
    }
}
