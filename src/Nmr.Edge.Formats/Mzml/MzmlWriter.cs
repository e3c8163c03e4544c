using System.Globalization;
using System.Text;
using System.Xml;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Formats.Mzml;

/// <summary>Writes mzML 1.1.0 without the optional index. The schema fixes the order of the elements.</summary>
internal sealed class MzmlWriter(XmlWriter xml, MassRun run)
{
    private const string Namespace = "http://psi.hupo.org/ms/mzml";

    private readonly bool _hasNegativeScans = run.Scans.Any(scan => scan.Event.IsNegative);

    public static void Write(Stream output, MassRun run)
    {
        var settings = new XmlWriterSettings
        {
            Indent = true,
            IndentChars = " ",
            NewLineChars = "\n",
            Encoding = new UTF8Encoding(false),
        };
        using var xml = XmlWriter.Create(output, settings);
        new MzmlWriter(xml, run).WriteDocument();
    }

    private static string Text(double number) => number.ToString(CultureInfo.InvariantCulture);

    private void WriteDocument()
    {
        using var root = Open("mzML", ("version", "1.1.0"));
        WriteDescription();
        using var body = Open("run", ("id", "run"), ("defaultInstrumentConfigurationRef", "instrument"));
        foreach (var (name, value) in run.Conditions)
        {
            Empty("userParam", ("name", name), ("value", value));
        }

        WriteList("spectrumList", run.Scans, WriteSpectrum);
        WriteList("chromatogramList", run.Chromatograms, WriteChromatogram);
    }

    private void WriteDescription()
    {
        using (Open("cvList", ("count", "2")))
        {
            Empty("cv", ("id", "MS"), ("fullName", "PSI Mass Spectrometry Ontology"), ("URI", "http://purl.obolibrary.org/obo/ms.obo"));
            Empty("cv", ("id", "UO"), ("fullName", "Unit Ontology"), ("URI", "http://purl.obolibrary.org/obo/uo.obo"));
        }

        using (Open("fileDescription"))
        using (Open("fileContent"))
        {
            Write(run.Scans.Count > 0 ? Terms.Ms1Spectrum : Terms.IonCurrentChromatogram);
        }

        using (Open("softwareList", ("count", "1")))
        using (Open("software", ("id", "nmr-edge"), ("version", typeof(MzmlWriter).Assembly.GetName().Version?.ToString(3) ?? "")))
        {
            Write(Terms.Software, "Nmr.Edge");
        }

        using (Open("instrumentConfigurationList", ("count", "1")))
        using (Open("instrumentConfiguration", ("id", "instrument")))
        {
            Write(Terms.InstrumentModel, run.Conditions.GetValueOrDefault(RunConditions.Instrument));
            using var components = Open("componentList", ("count", "3"));
            Component("source", "1", Condition(RunConditions.Ionization) ?? Terms.IonizationType);
            Component("analyzer", "2", Condition(RunConditions.Analyser) ?? Terms.AnalyserType);
            Component("detector", "3", Condition(RunConditions.Detector) ?? Terms.DetectorType);
        }

        using (Open("dataProcessingList", ("count", "1")))
        using (Open("dataProcessing", ("id", "conversion")))
        using (Open("processingMethod", ("order", "0"), ("softwareRef", "nmr-edge")))
        {
            Write(Terms.Conversion);
        }

        void Component(string name, string order, Term term)
        {
            using var component = Open(name, ("order", order));
            Write(term);
        }
    }

    private void WriteList<T>(string name, IReadOnlyList<T> items, Action<int, T> write)
    {
        if (items.Count > 0)
        {
            using var list = Open(name, ("count", Text(items.Count)), ("defaultDataProcessingRef", "conversion"));
            foreach (var (index, item) in items.Index())
            {
                write(index, item);
            }
        }
    }

    private void WriteSpectrum(int index, MassSpectrum scan)
    {
        using var spectrum = Open(
            "spectrum",
            ("index", Text(index)),
            ("id", $"scan={index + 1}"),
            ("defaultArrayLength", Text(scan.Count))
        );
        Write(scan.Level > 1 ? Terms.MsnSpectrum : scan.Event.IsSelectedIons ? Terms.SelectedIonSpectrum : Terms.Ms1Spectrum);
        Write(Terms.Level, Text(scan.Level));
        Write(scan.IsProfile ? Terms.Profile : Terms.Centroid);
        Write(Terms.TotalIonCurrent, Text(scan.Total));
        var polarity = Condition(RunConditions.Polarity);
        Write(scan.Event.IsNegative ? Terms.NegativeScan : polarity == Terms.NegativeScan && _hasNegativeScans ? null : polarity);
        Write(scan.Name is null ? null : Terms.Title, scan.Name);
        foreach (var (name, value) in scan.Properties)
        {
            Empty("userParam", ("name", name), ("value", value));
        }

        using (Open("scanList", ("count", "1")))
        {
            Write(Terms.NoCombination);
            using var one = Open("scan");
            Write(scan.Time is null ? null : Terms.StartTime, Text(scan.Time ?? 0), Terms.Second);
            WriteWindows(scan.Event.Windows);
        }

        WriteArrays(Terms.MassArray, Terms.MassUnit, scan.Masses, scan.Intensities);
    }

    private void WriteWindows(MassWindow[] windows)
    {
        if (windows.Length == 0)
        {
            return;
        }

        using var list = Open("scanWindowList", ("count", Text(windows.Length)));
        foreach (var (from, to) in windows)
        {
            using var window = Open("scanWindow");
            Write(Terms.WindowFrom, Text(from), Terms.MassUnit);
            Write(Terms.WindowTo, Text(to), Terms.MassUnit);
        }
    }

    private void WriteChromatogram(int index, Chromatogram trace)
    {
        var name = trace.Name is { } given && run.Chromatograms.Count(other => other.Name == given) == 1 ? given : $"trace={index + 1}";
        using var element = Open("chromatogram", ("index", Text(index)), ("id", name), ("defaultArrayLength", Text(trace.Count)));
        Write(
            name.Split(' ', ',').Contains("TIC", StringComparer.OrdinalIgnoreCase)
                ? Terms.TotalIonChromatogram
                : Terms.IonCurrentChromatogram
        );
        WriteArrays(Terms.TimeArray, Terms.Second, trace.Times, trace.Intensities);
    }

    private void WriteArrays(Term axis, Term axisUnit, ReadOnlyMemory<double> places, ReadOnlyMemory<double> intensities)
    {
        using var list = Open("binaryDataArrayList", ("count", "2"));
        foreach (var (kind, unit, numbers) in new[] { (axis, axisUnit, places), (Terms.IntensityArray, Terms.Counts, intensities) })
        {
            var text = BinaryArray.Encode(numbers.Span);
            using var array = Open("binaryDataArray", ("encodedLength", Text(text.Length)));
            Write(Terms.Float64);
            Write(Terms.NoCompression);
            Write(kind, null, unit);
            xml.WriteElementString("binary", Namespace, text);
        }
    }

    private Term? Condition(string key) =>
        Array
            .Find(Terms.Conditions, each =>
                each.Key == key && each.Value.Equals(run.Conditions.GetValueOrDefault(key), StringComparison.OrdinalIgnoreCase)
            )
            .Term;

    /// <summary>No term writes nothing.</summary>
    private void Write(Term? term, string? value = null, Term? unit = null)
    {
        if (term is not null)
        {
            Empty(
                "cvParam",
                ("cvRef", term.Accession[..2]),
                ("accession", term.Accession),
                ("name", term.Name),
                ("value", value ?? ""),
                ("unitCvRef", unit?.Accession[..2]),
                ("unitAccession", unit?.Accession),
                ("unitName", unit?.Name)
            );
        }
    }

    private void Empty(string name, params ReadOnlySpan<(string Name, string? Value)> attributes) => Open(name, attributes).Dispose();

    private OpenElement Open(string name, params ReadOnlySpan<(string Name, string? Value)> attributes)
    {
        xml.WriteStartElement(name, Namespace);
        foreach (var (attribute, value) in attributes)
        {
            if (value is not null)
            {
                xml.WriteAttributeString(
                    attribute,
                    value.All(XmlConvert.IsXmlChar) ? value : string.Concat(value.Where(XmlConvert.IsXmlChar))
                );
            }
        }

        return new OpenElement(xml);
    }

    private readonly struct OpenElement(XmlWriter xml) : IDisposable
    {
        public void Dispose()
        {
            // After a failed write the writer refuses everything, which would hide the first error.
            if (xml.WriteState != WriteState.Error)
            {
                xml.WriteEndElement();
            }
        }
    }
}
