using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using System.Xml;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Formats.Mzml;

/// <summary>Reads mzML 1.1, indexed or not, in one pass. A DTD is refused, and nothing outside the file is opened.</summary>
internal sealed class MzmlReader(string path, XmlReader xml)
{
    private const int DeepestElement = 32,
        MostTermsInGroup = 200;

    private readonly Dictionary<string, Parameters> _groups = [];
    private readonly Dictionary<string, string> _conditions = [];
    private readonly List<MassSpectrum> _scans = [];
    private readonly List<Chromatogram> _traces = [];
    private readonly HashSet<Flag> _flags = [];
    private long _numbers;

    public static MassRun Read(InputFile file)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        var settings = new XmlReaderSettings
        {
            DtdProcessing = DtdProcessing.Prohibit,
            XmlResolver = null,
            IgnoreComments = true,
            IgnoreWhitespace = true,
        };
        var bytes = MemoryMarshal.TryGetArray(file.Content, out var array) ? array : file.Content.ToArray();

        // A file that an editor saved again may not be in the encoding that it declares.
        using var xml =
            file.Content.Span is [(byte)'<', > 0, ..] && System.Text.Unicode.Utf8.IsValid(bytes)
                ? XmlReader.Create(new StreamReader(new MemoryStream(bytes.Array!, bytes.Offset, bytes.Count), Encoding.UTF8), settings)
                : XmlReader.Create(new StringReader(file.Text.TrimStart()), settings);
        var reader = new MzmlReader(file.Path, xml);
        try
        {
            reader.ReadDocument();
        }
        catch (XmlException error) when (error.Message.Contains("DTD"))
        {
            throw new InputException(file.Path, "the XML has a DTD, which mzML never needs and I do not read. Remove its DOCTYPE.");
        }
        catch (XmlException) when (reader._scans.Count > 0 && !file.Text.Contains("</run>"))
        {
            reader._flags.Add(MassFileFlags.CutShort(reader._scans.Count, null));
        }
        catch (XmlException error)
        {
            throw new InputException(file.Path, Math.Max(1, error.LineNumber), $"the XML is damaged or cut short. {error.Message}");
        }

        return new MassRun(reader._scans)
        {
            Chromatograms = reader._traces,
            Conditions = reader._conditions,
            Flags = [.. reader._flags],
        };
    }

    private void ReadDocument()
    {
        if (xml.MoveToContent() != XmlNodeType.Element || xml.LocalName is not ("mzML" or "indexedmzML"))
        {
            throw Error(
                $"this is XML, but its root is {InputException.Quote(xml.LocalName)} and not mzML. Convert it to mzML or ANDI netCDF."
            );
        }

        foreach (var name in Descendants())
        {
            switch (name)
            {
                case "referenceableParamGroup":
                    var (id, group) = (xml["id"] ?? "", ReadElement().Terms);
                    _groups[id] = group.Count <= MostTermsInGroup ? group : throw Error($"a group has over {MostTermsInGroup} terms.");
                    break;
                case "instrumentConfiguration":
                    var instrument = ReadElement().Terms;
                    NoteConditions(instrument);
                    if (
                        instrument.FirstOrDefault() is (var accession, { } model)
                        && (accession == Terms.InstrumentModel.Accession ? model.Value : model.Name) is { Length: > 0 } text
                    )
                    {
                        _conditions.TryAdd(RunConditions.Instrument, text);
                    }

                    break;
                case "run" when xml["startTimeStamp"] is { } started:
                    _conditions[RunConditions.Date] = started;
                    break;
                case "userParam" when _scans.Count == 0 && xml["name"] is { } key && xml["value"] is { Length: > 0 } value:
                    _conditions[key] = value;
                    break;
                case "spectrum":
                    InputLimits.Require(path, _scans.Count + 1, MassLimits.Scans, "scans");
                    ReadSpectrum();
                    break;
                case "chromatogram":
                    ReadChromatogram();
                    break;
            }
        }
    }

    private void ReadSpectrum()
    {
        var length = Length("defaultArrayLength");
        Dictionary<string, string> properties = new(StringComparer.OrdinalIgnoreCase);
        List<MassWindow> windows = [];
        var (terms, arrays) = ReadElement(length, properties, windows);
        NoteConditions(terms);
        if (arrays.Count > 0 && !arrays.ContainsKey(Terms.MassArray) && terms.ContainsKey("MS:1000804"))
        {
            // A diode array's spectrum, which shares the list with the mass spectra.
            return;
        }

        var (masses, intensities) = Pair(arrays, Terms.MassArray, length);
        var selected = terms.Has(Terms.SelectedIonSpectrum);

        // Some converters give the lightest and heaviest peak as the window, or zeros, which says nothing of what was visited.
        windows.RemoveAll(window => !(window.To > 0 && window.To >= window.From));
        var isObserved =
            windows is [var only] && masses.Length > 1 && Math.Abs(only.From - masses.Min()) + Math.Abs(only.To - masses.Max()) < 0.01;
        var scanEvent =
            new ScanEvent(isObserved || (selected && windows.Exists(IsWide)) ? [] : [.. windows], selected, terms.Has(Terms.NegativeScan));
        _scans.Add(
            new MassSpectrum(masses, intensities)
            {
                Name = terms[Terms.Title]?.Value,
                Time = terms[Terms.StartTime] is { } time ? Number(time) / UnitsPerSecond(time) : null,
                Level = terms[Terms.Level] is { } level ? (int)Math.Clamp(Number(level), 1, 100) : 1,
                IsProfile = terms.Has(Terms.Profile),
                Properties = properties,
                Event = _scans is [.., var last] && last.Event == scanEvent ? last.Event : scanEvent,
            }
        );

        static bool IsWide(MassWindow window) => window.To - window.From > 3;
    }

    private void ReadChromatogram()
    {
        var (id, length) = (xml["id"], Length("defaultArrayLength"));
        var (terms, arrays) = ReadElement(length);
        if (arrays.TryGetValue(Terms.TimeArray, out var time) && arrays.ContainsKey(Terms.IntensityArray))
        {
            var (times, intensities) = Pair(arrays, Terms.TimeArray, length);
            var perSecond = UnitsPerSecond(time.Kind);
            var trace = new Chromatogram(Array.ConvertAll(times, each => each / perSecond), intensities) { Name = id };
            _traces.Insert(terms.Has(Terms.TotalIonChromatogram) ? 0 : _traces.Count, trace);
        }
    }

    private (double[] Axis, double[] Values) Pair(Dictionary<Term, (Parameter Kind, double[] Numbers)> arrays, Term axis, int? length) =>
        (arrays.GetValueOrDefault(axis).Numbers, arrays.GetValueOrDefault(Terms.IntensityArray).Numbers) switch
        {
            ({ } places, { } values) when places.Length == values.Length => (places, values),
            (null, null) when length is null or 0 => ([], []),
            _ => throw Error($"the element that ends here needs one {axis.Name} and one intensity array, of the same length."),
        };

    /// <summary>Gathers the terms at any depth, the first of each winning, and decodes the arrays that we use.</summary>
    private (Parameters Terms, Dictionary<Term, (Parameter Kind, double[] Numbers)> Arrays) ReadElement(
        int? defaultLength = null,
        Dictionary<string, string>? properties = null,
        List<MassWindow>? windows = null
    )
    {
        Parameters own = [];
        Dictionary<Term, (Parameter, double[])> arrays = [];
        var (terms, length) = (own, defaultLength);
        foreach (var name in Descendants())
        {
            switch (name)
            {
                case "cvParam":
                    terms.TryAdd(
                        xml["accession"] ?? "",
                        new Parameter(xml["name"] ?? "", xml["value"] ?? "", xml["unitAccession"], xml["unitName"])
                    );
                    break;
                case "userParam" when xml["name"] is { Length: > 0 } key && xml["value"] is { Length: > 0 } value:
                    properties?.TryAdd(key, value);
                    break;
                case "referenceableParamGroupRef":
                    foreach (
                        var (accession, term) in _groups.GetValueOrDefault(xml["ref"] ?? "")
                            ?? throw Error("this refers to a group of terms that is not defined.")
                    )
                    {
                        terms.TryAdd(accession, term);
                    }

                    break;
                case "scanWindow" when windows is { Count: < MostTermsInGroup }:
                    var limits = ReadElement().Terms;
                    windows.AddRange(
                        limits[Terms.WindowFrom] is { } from && limits[Terms.WindowTo] is { } to ? [new(Number(from), Number(to))] : []
                    );
                    break;
                case "binaryDataArray":
                    (terms, length) = ([], Length("arrayLength") ?? defaultLength);
                    break;
                case "binary" when Array.Find([Terms.MassArray, Terms.IntensityArray, Terms.TimeArray], terms.Has) is { } kind:
                    arrays[kind] = (terms[kind]!, ReadArray(terms, kind, length ?? throw Error("the array's length is not declared.")));
                    break;
            }
        }

        return (own, arrays);
    }

    private double[] ReadArray(Parameters terms, Term kind, int length)
    {
        InputLimits.Require(path, (_numbers += length) / 2, InputLimits.Points, "points");
        var text = !xml.IsEmptyElement && xml.Read() && xml.NodeType is XmlNodeType.Text or XmlNodeType.CDATA ? xml.Value : "";
        try
        {
            return BinaryArray.Decode(text, terms, length);
        }
        catch (InvalidDataException error)
        {
            // In a file that was cut here, reading on gives the true cause.
            xml.Read();
            throw Error($"the {kind.Name} cannot be read: {error.Message}.");
        }
    }

    /// <summary>Stops at each element inside the present one.</summary>
    private IEnumerable<string> Descendants()
    {
        var (depth, empty) = (xml.Depth, xml.IsEmptyElement);
        while (!empty && xml.Read() && xml.Depth > depth)
        {
            if (xml.NodeType == XmlNodeType.Element)
            {
                yield return xml.Depth <= DeepestElement
                    ? xml.LocalName
                    : throw Error("the elements are nested deeper than mzML's ever are.");
            }
        }
    }

    private void NoteConditions(Parameters terms)
    {
        foreach (var (key, value, _) in Terms.Conditions.Where(condition => terms.Has(condition.Term)))
        {
            _conditions.TryAdd(key, value);
        }
    }

    private double UnitsPerSecond(Parameter time)
    {
        if (time.UnitsPerSecond is null)
        {
            _flags.Add(MassFileFlags.TimeUnitAssumed);
        }

        return time.UnitsPerSecond ?? 1;
    }

    private double Number(Parameter term) =>
        double.TryParse(term.Value, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) && double.IsFinite(number)
            ? number
            : throw Error(
                $"{InputException.Quote(term.Name)} of the spectrum that ends here is {InputException.Quote(term.Value)}, which is not a number."
            );

    private int? Length(string attribute) =>
        xml[attribute] is not { } text ? null
        : int.TryParse(text, CultureInfo.InvariantCulture, out var length) && length is >= 0 and <= InputLimits.Points ? length
        : throw Error($"{attribute} must be a count up to {InputLimits.Points:N0}, not {InputException.Quote(text)}.");

    private InputException Error(string problem) => new(path, ((IXmlLineInfo)xml).LineNumber, problem);
}
