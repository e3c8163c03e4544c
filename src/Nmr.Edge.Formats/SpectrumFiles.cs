using Nmr.Edge.Formats.Bruker;
using Nmr.Edge.Formats.Delimited;
using Nmr.Edge.Formats.Jcamp;
using Nmr.Edge.Formats.Jmrui;
using Nmr.Edge.Formats.Magritek;
using Nmr.Edge.Formats.Siemens;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Formats;

/// <summary>Reads FIDs and NMR spectra. The content decides the format, whatever the file is called.</summary>
public static class SpectrumFiles
{
    /// <summary>The first that recognises a file reads it. What none does is read as a table.</summary>
    private static readonly (
        Func<InputFile, bool> Recognises,
        Func<InputFile, SpectrumReadOptions, IReadOnlyList<Signal>> Read
    )[] Formats =
    [
        (MagritekReader.Recognises, (file, options) => [MagritekReader.Read(file, options)]),
        (RdaReader.Recognises, (file, _) => [RdaReader.Read(file)]),
        (JmruiReader.Recognises, (file, _) => JmruiReader.Read(file)),
        (BrukerReader.Recognises, (file, options) => [BrukerReader.Read(file, options)]),
        (JcampFile.Recognises, JcampNmrReader.Read),
    ];

    /// <param name="path">A file, or the folder of one Bruker or Magritek experiment. Of a folder the FID is read, if it has one.</param>
    /// <returns>One <see cref="Fid"/> or <see cref="Spectrum"/>, or several with names where the file holds several.</returns>
    /// <exception cref="InputException">The data are damaged, ambiguous, or in no known format.</exception>
    public static IReadOnlyList<Signal> Read(string path, SpectrumReadOptions? options = null) =>
        Read(InputFile.Load(Directory.Exists(path) ? DataFileOf(path) ?? throw NoExperiment(path) : path), options);

    /// <inheritdoc cref="Read(string, SpectrumReadOptions?)"/>
    public static IReadOnlyList<Signal> Read(InputFile file, SpectrumReadOptions? options = null)
    {
        options ??= new();
        var read = Array.Find(Formats, format => format.Recognises(file)).Read ?? SpectrumTableReader.Read;
        return [.. read(file, options).Select(signal => SpectrumParts.Checked(file.Path, options.ApplyTo(signal)))];
    }

    /// <summary>True for the instruments' formats, whose content says that they hold an FID or a spectrum. A table does not.</summary>
    public static bool IsInstrumentFile(InputFile file) => Formats.Any(format => format.Recognises(file));

    /// <summary>True for the formats that hold an FID or a spectrum and nothing else. Magritek's may hold a decay.</summary>
    internal static bool HoldsNoDecay(InputFile file) =>
        JcampFile.Recognises(file) && !BrukerReader.Recognises(file)
            ? JcampFile.Parse(file).Any(block => block.Keyword("DATA TYPE") is "NMRFID" or "NMRSPECTRUM")
            : !MagritekReader.Recognises(file) && IsInstrumentFile(file);

    /// <summary>Whether a file only accompanies the data of a Bruker experiment, as its parameters and its processed spectra do.</summary>
    public static bool IsCompanion(string path) => BrukerReader.IsCompanion(path);

    /// <summary>The file that holds the data of an experiment's folder, or null if the folder is no experiment.</summary>
    public static string? DataFileOf(string folder) =>
        BrukerReader.DataFileOf(folder) ?? MagritekReader.DataFileOf(folder) ?? OnlyExperimentIn(folder);

    /// <summary>Writes a <see cref="Fid"/> or a <see cref="Spectrum"/> as JCAMP-DX 5.01, whole or not at all.</summary>
    /// <exception cref="InputException">The file cannot be written.</exception>
    public static void WriteJcamp(string path, Signal signal, string title) =>
        OutputFile.WriteText(path, output => WriteJcamp(output, signal, title));

    public static void WriteJcamp(TextWriter output, Signal signal, string title) => new JcampNmrWriter(output).Write(signal, title);

    /// <summary>Bruker keeps a sample's experiments in numbered folders.</summary>
    private static string? OnlyExperimentIn(string folder) =>
        Directory
            .EnumerateDirectories(folder, "*", new EnumerationOptions())
            .Where(inner => Path.GetFileName(inner).All(char.IsAsciiDigit))
            .Select(BrukerReader.DataFileOf)
            .OfType<string>()
            .Take(2)
            .ToList()
            is [var only]
            ? only
            : null;

    private static InputException NoExperiment(string folder) =>
        new(
            folder,
            "the folder is not one experiment. Give the folder that holds Bruker's acqus and fid, or Magritek's acqu.par and data.1d."
        );
}
