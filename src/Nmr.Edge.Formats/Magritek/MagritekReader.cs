using System.Buffers.Binary;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Formats.Magritek;

/// <summary>The <c>.1d</c> files of Spinsolve and Prospa. They name no unit, so the timing comes from <c>acqu.par</c>.</summary>
internal static class MagritekReader
{
    private const int HeaderBytes = 32;
    private static readonly string[] DataFiles = ["data.1d", "fid.1d", "spectrum_processed.1d", "spectrum.1d"];

    public static string? DataFileOf(string folder) => DataFiles.Select(name => Path.Join(folder, name)).FirstOrDefault(File.Exists);

    public static bool Recognises(InputFile file) => file.Content.Span.StartsWith("SORPATAD"u8);

    public static Signal Read(InputFile file, SpectrumReadOptions options)
    {
        var (axis, real, imaginary) = Decode(file);
        var parameters = ParametersBeside(file);
        if (
            axis is [not 0, ..]
            && (
                axis[0] < 0
                || imaginary.Length == 0
                || Path.GetFileName(file.Path).StartsWith("spectrum", StringComparison.OrdinalIgnoreCase)
            )
        )
        {
            return ToSpectrum(file, parameters, axis, real, imaginary);
        }

        return imaginary.Length == 0
                ? throw new InputException(
                    file.Path,
                    "the data have no imaginary part and no shifts, so they are neither an FID nor a spectrum."
                )
            : parameters is null
                ? throw new InputException(file.Path, "this Magritek FID needs \"acqu.par\" beside it. Copy the experiment's whole folder.")
            : ToFid(file.Path, parameters, real, imaginary, options);
    }

    public static NamedValues? ParametersBeside(InputFile file) =>
        new[] { Path.Join(Path.GetDirectoryName(file.Path), "acqu.par"), Path.ChangeExtension(file.Path, ".par") }.FirstOrDefault(
            File.Exists
        )
            is { } path
            ? new NamedValues(path, InputFile.Load(path).Text, '=')
            : null;

    public static Fid ToFid(string source, NamedValues parameters, double[] real, double[] imaginary, SpectrumReadOptions options)
    {
        var dwellTime = parameters.Number("dwellTime") / 1e6 ?? 1e-3 / parameters.Required("bandwidth");
        var fid = SpectrumParts.Fid(source, real, imaginary, dwellTime, options.Megahertz ?? parameters.Required("b1Freq"));
        var centre = (parameters.Number("lowestFrequency") + 0.5 / dwellTime) / fid.Megahertz;
        return fid with
        {
            CentrePpm = centre ?? 0,
            Referencing = centre is null ? Referencing.Unknown : Referencing.Nominal,
            IsReversed = true,
            StatedLateness = SpectrumParts.Lateness(parameters.NumberIfAny("acqDelay") / 1e6, dwellTime),
            Conditions = Conditions(parameters),
        };
    }

    private static Spectrum ToSpectrum(InputFile file, NamedValues? parameters, double[] axis, double[] real, double[] imaginary)
    {
        // Prospa's own spectra are in hertz from the carrier, and Spinsolve's in ppm.
        var megahertz = parameters?.Number("b1Freq") is { } stored ? SpectrumParts.Frequency(file.Path, stored) : (double?)null;
        var inHertz = Math.Abs((axis[^1] - axis[0]) / (1e3 * parameters?.Number("bandwidth")) - 1 ?? 1) < 0.02 && megahertz is not null;
        var perPpm = inHertz ? megahertz.GetValueOrDefault() : 1;
        return SpectrumParts.Spectrum(file.Path, SpectrumParts.Axis(axis[0] / perPpm, axis[^1] / perPpm, axis.Length), real, imaginary) with
        {
            Megahertz = megahertz,
            Referencing = inHertz ? Referencing.Unknown : Referencing.Nominal,
            Conditions = parameters is null ? new() : Conditions(parameters),
        };
    }

    private static NmrConditions Conditions(NamedValues parameters) =>
        new()
        {
            Nucleus = SpectrumParts.Nucleus(parameters.Text("rxChannel") ?? parameters.Text("nucleus")),
            Scans = SpectrumParts.Scans(parameters.Number("nrScans")),
            RepetitionTime = parameters.Number("repTime") / 1e3,
            FlipDegrees = parameters.Number("pulseAngle"),
            DummyScans = SpectrumParts.Scans(parameters.NumberIfAny("dummyScans")),
            Solvent = parameters.Text("Solvent"),
            PulseProgram = parameters.Text("Protocol") ?? parameters.Text("experiment"),
        };

    private static (double[] Axis, double[] Real, double[] Imaginary) Decode(InputFile file)
    {
        var bytes = file.Content;
        if (bytes.Length < HeaderBytes)
        {
            throw new InputException(file.Path, "the file ends inside its header. It is cut short.");
        }

        var (hasAxis, isComplex, size) = Integer(12) switch
        {
            500 => (false, false, 4),
            501 => (false, true, 4),
            502 => (false, false, 8),
            503 => (true, false, 4),
            504 => (true, true, 4),
            var type => throw new InputException(file.Path, $"byte 12: the data type {type} is none that I know (500 to 504)."),
        };
        if (Integer(20) != 1 || Integer(24) != 1 || Integer(28) != 1)
        {
            throw new InputException(file.Path, "the data have more than one dimension. Export one row.");
        }

        var points = Integer(16);
        var axisPoints = hasAxis ? points : 0;
        var count = axisPoints + (isComplex ? 2L : 1L) * points;
        if (points < 2 || HeaderBytes + count * size > bytes.Length)
        {
            throw new InputException(
                file.Path,
                $"the header says {points} points, but the file has only {bytes.Length} bytes. It is cut short."
            );
        }

        double[] values =
            size == 8
                ? SpectrumParts.Doubles(bytes.Span.Slice(HeaderBytes, points * size), bigEndian: false)
                : [.. Enumerable.Range(0, (int)count).Select(i => (double)BitConverter.Int32BitsToSingle(Integer(HeaderBytes + 4 * i)))];
        var (real, imaginary) = isComplex ? SpectrumParts.Unzip(values[axisPoints..]) : (values[axisPoints..], []);
        return (values[..axisPoints], real, imaginary);

        int Integer(int at) => BinaryPrimitives.ReadInt32LittleEndian(bytes.Span[at..]);
    }
}
