using System.Buffers.Binary;
using Nmr.Edge.Formats.Jcamp;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Formats.Bruker;

/// <summary>TopSpin and XWIN-NMR experiments: <c>fid</c> with <c>acqus</c>, or <c>1r</c> and <c>1i</c> with <c>procs</c>.</summary>
/// <remarks>The data files have no header, so the parameter file beside them is what marks the format.</remarks>
internal static class BrukerReader
{
    private static readonly string[] DataFiles = ["fid", "ser", "1r", "pdata/1/1r", "1/1r", "acqus"];

    public static string? DataFileOf(string folder) =>
        DataFiles.Select(name => Existing(folder, name)).FirstOrDefault(path => path is not null);

    public static bool IsCompanion(string path)
    {
        const int depthOfProcessed = 3;
        var folder = Path.GetDirectoryName(path);
        for (var depth = 0; depth < depthOfProcessed && folder is not null; depth++, folder = Path.GetDirectoryName(folder))
        {
            if (Existing(folder, "acqus") is { } parameters)
            {
                return path == parameters || Path.GetFullPath(path) != Path.GetFullPath(DataFileOf(folder) ?? path);
            }
        }

        return false;
    }

    public static bool Recognises(InputFile file) =>
        Name(file) switch
        {
            "acqus" or "acqu" or "procs" or "proc" => true,
            "fid" or "ser" or "1r" or "1i" or "2rr" => !JcampFile.Recognises(file) && (file.Content.IsEmpty || IsBinary(file)),
            _ => Beside(file, "acqus") is not null && Beside(file, "fid") is null && IsBinary(file),
        };

    public static Signal Read(InputFile file, SpectrumReadOptions options) =>
        Name(file) switch
        {
            "ser" or "2rr" => throw new InputException(
                file.Path,
                "this experiment has more than one dimension. Extract one row as a 1D experiment."
            ),
            "acqus" or "acqu" => ReadFid(InputFile.Load(Needed(file, "fid")), options),
            "procs" or "proc" or "1i" => ReadSpectrum(InputFile.Load(Needed(file, "1r"))),
            "1r" => ReadSpectrum(file),
            _ => ReadFid(file, options),
        };

    private static Fid ReadFid(InputFile file, SpectrumReadOptions options)
    {
        var acquisition = Parameters(Needed(file, "acqus"));
        var mode = acquisition.Number("$AQ_mod");
        if (mode == 0)
        {
            throw new InputException(file.Path, "the FID has one channel only (AQ_mod 0). Give the processed spectrum, pdata/1/1r.");
        }

        var (real, imaginary) = SpectrumParts.Unzip(Values(file, acquisition, "$TD", "$DTYPA", "$BYTORDA", "$NC"));
        var basic = acquisition.Number("$BF1");
        var carrier = acquisition.Number("$SFO1") ?? basic + acquisition.Number("$O1") / 1e6 ?? throw acquisition.Missing("$SFO1");

        // An experiment that was never processed may hold the procs of the one that it was copied from.
        var processing = Beside(file, "pdata/1/procs") is { } procs ? Parameters(procs) : null;
        var processed = processing?.Number("$SF");
        var zero = Math.Abs((processed / (basic ?? carrier) ?? 0) - 1) < 1e-3 ? processed.GetValueOrDefault() : basic ?? carrier;
        var (centre, referencing) = BrukerParameters.Centre(carrier, zero, basic);
        var sweep = acquisition.Number("$SW_h") ?? acquisition.Number("$SW") * carrier ?? throw acquisition.Missing("$SW_h");
        var fid = SpectrumParts.Fid(acquisition.Source, real, imaginary, 1 / sweep, zero) with
        {
            CentrePpm = centre,
            Referencing = referencing,
            IsSequential = mode == 2,
            Conditions = BrukerParameters.Conditions(acquisition),
        };
        return BrukerParameters.WithTiming(fid, acquisition, zero == processed ? processing : null, options.FilterDelay);
    }

    private static Spectrum ReadSpectrum(InputFile file)
    {
        var processing = Parameters(Needed(file, "procs"));
        var real = Part(file);
        var megahertz = SpectrumParts.Frequency(processing.Source, processing.Required("$SF"));
        var first = processing.Required("$OFFSET");
        var step = processing.Required("$SW_p") / megahertz / real.Length;
        var ppm = SpectrumParts.Axis(first, first - (real.Length - 1) * step, real.Length);
        return SpectrumParts.Spectrum(processing.Source, ppm, real, Beside(file, "1i") is { } path ? Part(InputFile.Load(path)) : []) with
        {
            Megahertz = megahertz,
            Conditions = Beside(file, "../../acqus") is { } acqus ? BrukerParameters.Conditions(Parameters(acqus)) : new(),
        };

        double[] Part(InputFile part) => Values(part, processing, "$SI", "$DTYPP", "$BYTORDP", "$NC_proc");
    }

    /// <summary>The true values. Whatever follows the count is padding.</summary>
    private static double[] Values(
        InputFile file,
        JcampBlock parameters,
        string countKey,
        string typeKey,
        string orderKey,
        string exponentKey
    )
    {
        var count = parameters.Required(countKey);
        var bigEndian = parameters.Required(orderKey) == 1;
        var size = parameters.Number(typeKey) switch
        {
            null or 0 => sizeof(int),
            2 => sizeof(double),
            var other => throw new InputException(
                parameters.Source,
                $"{typeKey[1..]} is {other}. I know 0 (32-bit integers) and 2 (64-bit floats)."
            ),
        };
        if (count < 2 || count * size > file.Content.Length)
        {
            throw new InputException(
                file.Path,
                $"{countKey[1..]} says {count} values of {size} bytes, but the file has {file.Content.Length} bytes. It is cut short, or still being written."
            );
        }

        InputLimits.Require(file.Path, (long)count / 2, InputLimits.Points, "points");
        var bytes = file.Content.Span[..((int)count * size)];
        var values = size == sizeof(double) ? SpectrumParts.Doubles(bytes, bigEndian) : new double[(int)count];
        var scale = Math.Pow(2, parameters.Number(exponentKey) ?? 0);
        for (var i = 0; i < values.Length; i++)
        {
            var at = bytes[(i * size)..];
            values[i] =
                scale
                * (
                    size == sizeof(double) ? values[i]
                    : bigEndian ? BinaryPrimitives.ReadInt32BigEndian(at)
                    : BinaryPrimitives.ReadInt32LittleEndian(at)
                );
        }

        return values;
    }

    private static JcampBlock Parameters(string path) =>
        JcampFile.Parse(InputFile.Load(path)) is [var block, ..] ? block : throw new InputException(path, "the file holds no parameters.");

    private static bool IsBinary(InputFile file) =>
        file.Content.Span[..Math.Min(file.Content.Length, 4096)] is var start
        && (start.IndexOf("\0\0"u8) >= 0 || start.Contains((byte)0xFF) || start.ContainsAnyInRange((byte)1, (byte)8));

    private static string Name(InputFile file) => Path.GetFileName(file.Path).ToLowerInvariant();

    private static string? Beside(InputFile file, string name) => Existing(Path.GetDirectoryName(file.Path), name);

    private static string Needed(InputFile file, string name) =>
        Beside(file, name)
        ?? throw new InputException(file.Path, $"this Bruker file needs \"{name}\" beside it. Copy the experiment's whole folder.");

    /// <summary>Some file systems that a folder has passed through turn its names to capitals.</summary>
    private static string? Existing(string? folder, string name) =>
        new[] { Path.Join(folder, name), Path.Join(folder, name.ToUpperInvariant()) }.FirstOrDefault(File.Exists);
}
