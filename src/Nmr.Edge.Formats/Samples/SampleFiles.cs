using Nmr.Edge.Analysis.Chemometrics;
using Nmr.Edge.Formats.Tables;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Formats.Samples;

/// <summary>The files that a chemometric model is trained on, is applied to, and is kept in.</summary>
internal static class SampleFiles
{
    /// <summary>A table of one signal has its axis and at most three more columns.</summary>
    private const int WidestSignal = 4;

    /// <param name="axis">What a model needs, if there is a model.</param>
    /// <param name="alone">No other file was given with it.</param>
    /// <returns>The file's spectra or decays, or null for a table of samples.</returns>
    public static IReadOnlyList<Signal>? Signals(
        InputFile file,
        VariableAxis? axis,
        bool alone,
        SpectrumReadOptions asSpectrum,
        ReadOptions asDecay,
        Func<DataTable> asTable
    )
    {
        if (SpectrumFiles.IsInstrumentFile(file))
        {
            return SpectrumFiles.Read(file, asSpectrum);
        }

        var mayBeSignal = axis is null ? !alone : axis.Unit is VariableAxis.Ppm or VariableAxis.Seconds;
        var table = Peek(asTable);
        var shiftsRunDown =
            table?.Header is [var heading, ..]
            && table.HeaderNumber(0) is null
            && heading.Contains("ppm", StringComparison.OrdinalIgnoreCase)
            && (mayBeSignal || table.Find("ppm", "shift", "chemical shift") == 0);
        return shiftsRunDown ? SpectrumFiles.Read(file, asSpectrum)
            : !mayBeSignal || (axis is not null && table?.Columns > WidestSignal) ? null
            : axis?.Unit == VariableAxis.Ppm || asSpectrum.Megahertz is not null ? SpectrumFiles.Read(file, asSpectrum)
            : RelaxationFiles.Read(file, asDecay);
    }

    public static ChemometricModel Model(string path)
    {
        try
        {
            return ChemometricModel.FromJson(InputFile.Load(path).Text);
        }
        catch (FormatException error)
        {
            throw new InputException(path, error.Message);
        }
    }

    /// <summary>Null if it is no table. The reader that it then goes to says what is wrong.</summary>
    private static DataTable? Peek(Func<DataTable> asTable)
    {
        try
        {
            return asTable();
        }
        catch (InputException)
        {
            return null;
        }
    }
}
