using System.IO.Compression;
using Nmr.Edge.Formats.Andi;
using Nmr.Edge.Formats.Jcamp;
using Nmr.Edge.Formats.MassBank;
using Nmr.Edge.Formats.MassTables;
using Nmr.Edge.Formats.Msp;
using Nmr.Edge.Formats.Mzml;
using Nmr.Edge.Formats.NetCdf;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Formats;

/// <summary>The formats that mass spectra can be written in.</summary>
public enum MassFormat
{
    Andi,
    Mzml,
    Msp,
    Csv,
}

/// <summary>Reads and writes mass spectra and runs. In reading, the content decides the format, whatever the file is called.</summary>
public static class MassSpectrumFiles
{
    private const string Known = "I read ANDI netCDF, mzML, MSP, JCAMP-DX, MassBank records and tables.";

    /// <summary>The first that recognises a file reads it. What none does is read as a table.</summary>
    private static readonly (Func<InputFile, bool> Recognises, Func<InputFile, MassRun> Read)[] Formats =
    [
        (NetCdfFile.Recognises, AndiReader.Read),
        (IsXml, MzmlReader.Read),
        (file => IsText(file) && JcampFile.Recognises(file), JcampMassReader.Read),
        (file => IsText(file) && MassBankReader.Recognises(file.Text), MassBankReader.Read),
        (file => IsText(file) && MspReader.Recognises(file.Text), MspReader.Read),
    ];

    /// <summary>Whether the content is in a format that only holds mass spectra or chromatograms, or is a table with a column of m/z.</summary>
    public static bool Recognises(InputFile file)
    {
        var plain = Unpacked(file);

        // XML and JCAMP-DX hold other things too.
        return IsXml(plain) ? Head(plain).Contains("mzML")
            : JcampFile.Recognises(plain) ? JcampMassReader.HoldsMassSpectra(plain)
            : Formats.Any(format => format.Recognises(plain)) || MassTableReader.NamesMasses(Head(plain));
    }

    /// <returns>At least one scan or one chromatogram. Every number in it is finite.</returns>
    /// <exception cref="InputException">The file is damaged, ambiguous, empty, or in no known format.</exception>
    public static MassRun Read(InputFile file, MassReadOptions? options = null)
    {
        options ??= new();
        var run = MassRunCheck.Clean(file.Path, ReadAsStored(Unpacked(file), options), options.AxisIsControl);
        return run with { Name = Path.GetFileName(file.Path) };
    }

    /// <summary>The format that a file's extension stands for, if any.</summary>
    public static MassFormat? FormatOf(string path) =>
        Path.GetExtension(path).ToLowerInvariant() switch
        {
            ".cdf" or ".nc" => MassFormat.Andi,
            ".mzml" => MassFormat.Mzml,
            ".msp" => MassFormat.Msp,
            ".csv" => MassFormat.Csv,
            _ => null,
        };

    /// <summary>Writes the file whole or not at all, in the format of its extension.</summary>
    /// <exception cref="InputException">The format is unknown or cannot hold this run, or the file cannot be written.</exception>
    public static void Save(string path, MassRun run)
    {
        var format = FormatOf(path)
            ?? throw new InputException(path, "mass spectra can be written as .cdf, .mzML, .msp or .csv. Use one of these extensions.");
        if (run.Scans.Count == 0 && (format == MassFormat.Msp || run.Chromatograms.Count == 0))
        {
            throw new InputException(path, "there are no spectra to write. A chromatogram can be written as .cdf, .mzML or .csv.");
        }

        OutputFile.Write(path, stream => Write(stream, run, format));
    }

    /// <summary>What a format cannot keep of a run, in a sentence each.</summary>
    public static IEnumerable<string> Losses(MassRun run, MassFormat format)
    {
        (bool Applies, string Loss)[] losses =
        [
            (
                format != MassFormat.Mzml && run.Scans.Any(scan => scan.Level > 1),
                "only mzML marks scans of fragments, so they now look like the others."
            ),
            (
                format != MassFormat.Mzml && run.Chromatograms.Count > (run.Scans.Count > 0 ? 0 : 1),
                "only mzML keeps all the stored chromatograms."
            ),
            (
                format != MassFormat.Andi && run.Chromatograms.Any(trace => trace.StoredPeaks.Count > 0),
                "only ANDI keeps the stored table of peaks."
            ),
            (
                format is MassFormat.Msp && run.Scans.Any(scan => scan.IsProfile),
                "MSP is for peaks, and these are profiles. `ms spectrum --out` centroids one."
            ),
            (format is MassFormat.Csv && run.Scans.Any(scan => scan.Count == 0), "an empty scan has no row in CSV."),
            (
                format is MassFormat.Csv or MassFormat.Andi && run.Scans.Any(scan => scan.Properties.Count > 0),
                "only MSP and mzML keep each spectrum's formula, authors and licence."
            ),
        ];
        return losses.Where(loss => loss.Applies).Select(loss => loss.Loss);
    }

    public static void Write(Stream output, MassRun run, MassFormat format)
    {
        using var text = new StreamWriter(output, leaveOpen: true) { NewLine = "\n" };
        switch (format)
        {
            case MassFormat.Andi when run.Scans.Count > 0:
                AndiWriter.Write(output, run);
                break;
            case MassFormat.Andi:
                AndiChromatogram.Write(output, run.Chromatograms is [var trace, ..] ? trace : new(default, default), run.Conditions);
                break;
            case MassFormat.Mzml:
                MzmlWriter.Write(output, run);
                break;
            case MassFormat.Msp:
                MspWriter.Write(text, run);
                break;
            default:
                MassTableWriter.Write(text, run);
                break;
        }
    }

    private static MassRun ReadAsStored(InputFile file, MassReadOptions options) =>
        file.Content.Span switch
        {
            _ when Array.Find(Formats, format => format.Recognises(file)).Read is { } read => read(file),
            [(byte)'C', (byte)'D', (byte)'F', 5, ..] or [0x89, (byte)'H', (byte)'D', (byte)'F', ..] => throw new InputException(
                file.Path,
                "this is netCDF-4 (HDF5) or CDF-5, not the classic netCDF of ANDI. Convert it with `nccopy -k classic`."
            ),
            [(byte)'P', (byte)'K', 3, 4, ..] when file.Content.Span.IndexOf("xl/"u8) < 0 => throw new InputException(
                file.Path,
                "this is a zip archive, not netCDF or another format of mass spectra. Unpack it first."
            ),
            [(byte)'P', (byte)'K', 3, 4, ..] => MassTableReader.Read(file, options),
            _ when string.IsNullOrWhiteSpace(file.Text) => throw new InputException(file.Path, "the file is empty."),
            _ when !IsText(file) => throw new InputException(
                file.Path,
                $"the file is binary, but not netCDF or another format I know. {Known}"
            ),
            _ => ReadTable(file, options),
        };

    private static MassRun ReadTable(InputFile file, MassReadOptions options)
    {
        try
        {
            return MassTableReader.Read(file, options);
        }
        catch (InputException) when (FormatOf(file.Path) is not (null or MassFormat.Csv))
        {
            throw new InputException(file.Path, $"despite its name this is not netCDF, mzML or MSP, nor a table of numbers. {Known}");
        }
    }

    private static string Head(InputFile file) => new InputFile(file.Path, file.Content[..Math.Min(4096, file.Content.Length)]).Text;

    private static bool IsText(InputFile file) => !file.Text.Contains('\0');

    private static bool IsXml(InputFile file) => Head(file).AsSpan().TrimStart() is ['<', ..];

    private static InputFile Unpacked(InputFile file)
    {
        if (file.Content.Span is not [0x1F, 0x8B, ..])
        {
            return file;
        }

        using var packed = new GZipStream(new MemoryStream(file.Content.ToArray()), CompressionMode.Decompress);
        using var content = new MemoryStream();
        try
        {
            var chunk = new byte[1 << 16];
            for (int read; (read = packed.Read(chunk)) > 0; content.Write(chunk, 0, read))
            {
                InputLimits.Require(file.Path, content.Length + read, InputLimits.FileBytes, "bytes or more when unpacked");
            }
        }
        catch (InvalidDataException)
        {
            throw new InputException(file.Path, "the gzip archive is damaged. Copy it again.");
        }

        return new InputFile(file.Path, content.GetBuffer().AsMemory(0, (int)content.Length));
    }
}
