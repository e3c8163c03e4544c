using System.Buffers.Binary;
using System.IO.Compression;
using System.Text;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Formats.Tests;

public class MassFormatTests
{
    private static readonly MassRun Sample = new([
        new(new[] { 28.0, 69.125, 131.1 }, new[] { 0, 1e3, 0.1 }) { Time = 12.5 },
        new(default, default) { Time = 13 },
        new(new[] { 219.0 }, new[] { 550.0 }) { Time = 11 },
    ])
    {
        Conditions = new Dictionary<string, string>
        {
            [RunConditions.Title] = "Óleo <b> & \"x\"",
            [RunConditions.Polarity] = "Positive Polarity",
        },
    };

    public static TheoryData<MassFormat> Formats => [.. Enum.GetValues<MassFormat>()];

    [Theory]
    [InlineData("x,Intensity (counts/s)\n50,10\n51,30\n")]
    [InlineData("x,counts/s\n50,10\n51,30\n")]
    [InlineData("x,MS signal\n50,10\n51,30\n")]
    [InlineData("mz,Ions (1/s),Rel\n50,10,33\n51,30,100\n")]
    public void A_rate_is_no_time(string text)
    {
        var scan = Assert.Single(MassSpectrumFiles.Read(new InputFile("a.csv", Encoding.UTF8.GetBytes(text))).Scans);
        Assert.Equal([50, 51, 10, 30], [.. scan.Masses.Span, .. scan.Intensities.Span]);
    }

    [Theory]
    [InlineData("Name: a\nNum Peaks: 3\n51 5\n53\t19\n77 999\n")]
    [InlineData("NAME: a\r\nSynon: b: c\r\nSynon:\r\nNUM PEAKS: 3\r\n51 5; 53 19;\r\n77 999;")]
    [InlineData("Name: a\n51 5; 53 19; 77 999")]
    [InlineData("Name: a\nMW: 78,1\n77 999\n53 19\n51 5\n\n")]
    [InlineData("NAME:a\nFORM:C6H6\nNUM PEAKS: 3\n( 51 5) ( 53  19)\n( 77 999)")]
    [InlineData("Name: a\nNum Peaks: 3\n51 5 \"C4H3+, 1.2 ppm; 7\"\n53 19 C4H5+\n77,0 999,0\n")]
    [InlineData("Name: a\nNum Peaks: 3\n51,5 53,19 77,999\n")]
    [InlineData("Formula: C6H6\nCOMPOUND_NAME: a\nNum Peaks: 3\n51:5 53:19 77:999\n")]
    [InlineData(
        "CH$NAME: a\nPK$ANNOTATION: m/z x\n  60 1\nPK$NUM_PEAK: 3\nPK$PEAK: m/z int. rel.int.\n  51 5 1\n  53 19 2\n  77 999 3\n//\n"
    )]
    [InlineData(
        "##TITLE= a\n##DATA TYPE= MASS SPECTRUM\n##YFACTOR= 0.5\n##NPOINTS= 3\n##PEAK TABLE= (XY..XY)\n51,10; 53,38\n77, 1.998e+003\n##END="
    )]
    [InlineData("m/z;Intensity;Relative\n51,0;5;0,5\n53;19;1,9\n77;999;100\n")]
    [InlineData("77 999\n51 5\n53 19\n")]
    public void Every_dialect_gives_the_same_spectrum(string text)
    {
        var spectrum = Assert.Single(Read(text).Scans);
        Assert.Equal([51, 53, 77, 5, 19, 999], [.. spectrum.Masses.Span, .. spectrum.Intensities.Span]);
        Assert.Equal(char.IsDigit(text[0]) || text[0] == 'm' ? null : "a", spectrum.Name);
    }

    [Fact]
    public void Repeated_JCAMP_scans_with_falling_masses_and_no_end_are_a_run()
    {
        var run = Read(
            "##TITLE= r\n##DATA TYPE= MASS SPECTRUM\n"
                + string.Concat(
                    Enumerable
                        .Range(1, 2)
                        .Select(i => $"##SCAN_NUMBER= {i}\n##RETENTION_TIME= {i}.5\n##NPOINTS= 2\n##XYDATA= (XY..XY)\n44, {i}\n28, 9\n")
                )
        );
        Assert.Equal([(1.5, 28, 10), (2.5, 28, 11)], run.Scans.Select(scan => (scan.Time!.Value, scan.Masses.Span[0], scan.Total)));
    }

    [Theory]
    [InlineData("RT (min),m/z,Abundance\n1,28,5\n1,32,1\n2,28,7\n2,32,0\n")]
    [InlineData("time_s,28,32\n60,5,1\n120,7,0\n")]
    public void A_table_may_hold_a_run(string text) =>
        Assert.Equal([(60, 6), (120, 7)], Read(text).Scans.Select(scan => (scan.Time!.Value, scan.Total)));

    [Theory]
    [InlineData("Name: a\nNum Peaks: 3\n51 5\n53 19\n", "line 2: \"a\" declares 3 peaks but has 2")]
    [InlineData("Name: a\nNum Peaks: 2\n51 5\n53 1.2.3\n", "line 4: \"1.2.3\" is not a number")]
    [InlineData("PK\u0003\u0004 anything", "zip archive, not netCDF")]
    [InlineData("CDF\u0005\0\0\0\0", "nccopy")]
    [InlineData("CDF\u0001\0\0", "cut short")]
    [InlineData("\0\u0001\u0002\0\0\0\0", "not netCDF")]
    [InlineData("Dear colleague,\nhere is the run.", "not netCDF")]
    [InlineData("", "empty")]
    [InlineData("<mzXML/>", "not mzML")]
    [InlineData("<?xml version=\"1.0\"?><!DOCTYPE mzML [<!ENTITY a \"b\">]><mzML>&a;</mzML>", "DTD")]
    [InlineData("##TITLE= x\n##DATA TYPE= NMR SPECTRUM\n##END=", "not a mass spectrum")]
    public void A_bad_file_is_named_for_what_it_is(string text, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => Read(text)).Message);

    [Theory]
    [MemberData(nameof(Formats))]
    public void What_is_written_reads_back_exactly(MassFormat format)
    {
        var run = Read(Written(Sample, format));
        Assert.Equal(Points(Sample), Points(run));
        Assert.Equal(format == MassFormat.Csv ? 2 : 3, run.Scans.Count);
        Assert.Equal("times-out-of-order", Assert.Single(run.Flags).Name);
        Assert.Equal(format is MassFormat.Andi or MassFormat.Mzml, Sample.Conditions.All(run.Conditions.Contains));
    }

    [Fact]
    public void An_mzML_array_may_be_packed_and_its_terms_may_be_in_a_group()
    {
        var floats = new byte[8];
        BinaryPrimitives.WriteSingleLittleEndian(floats, 69);
        BinaryPrimitives.WriteSingleLittleEndian(floats.AsSpan(4), 131);
        using var packed = new MemoryStream();
        using (var zlib = new ZLibStream(packed, CompressionLevel.Optimal))
        {
            zlib.Write(floats);
        }

        var text = $"""
            <mzML><referenceableParamGroup id="g"><cvParam accession="MS:1000521"/><cvParam accession="MS:1000574" name="zlib compression"/></referenceableParamGroup>
            <run><spectrum defaultArrayLength="2"><scan><cvParam accession="MS:1000016" value="2" unitAccession="UO:0000031"/></scan>
            <binaryDataArray><cvParam accession="MS:1000515"/><cvParam accession="MS:1000519"/><binary>BwAAAAkAAAA=</binary></binaryDataArray>
            <binaryDataArray><referenceableParamGroupRef ref="g"/><cvParam accession="MS:1000514"/><binary>{Convert.ToBase64String(
                packed.ToArray()
            )}</binary></binaryDataArray>
            </spectrum></run></mzML>
            """;
        Assert.Equal([(120, 69, 7), (120, 131, 9)], Points(Read(text)));
        Assert.Contains("Numpress", Assert.Throws<InputException>(() => Read(text.Replace("MS:1000574", "MS:1002312"))).Message);
        Assert.Contains("declared", Assert.Throws<InputException>(() => Read(text.Replace("Length=\"2\"", "Length=\"16000000\""))).Message);
    }

    [Theory]
    [InlineData(MassFormat.Andi, 4)]
    [InlineData(MassFormat.Mzml, 400)]
    public void A_run_cut_short_keeps_its_whole_scans(MassFormat format, int lost)
    {
        var run = Read(Written(Sample, format)[..^lost]);
        Assert.Equal((2, "run-cut-short"), (run.Scans.Count, Assert.Single(run.Flags).Name));
    }

    [Theory]
    [MemberData(nameof(Formats))]
    public void A_damaged_file_is_read_or_refused_and_never_crashes(MassFormat format) => Mangle(Written(Sample, format));

    [Theory]
    [InlineData("CH$NAME: a\nPK$NUM_PEAK: 2\nPK$PEAK: m/z int. rel.int.\n  51 5 1\n  53 19 2\n//\n")]
    [InlineData(
        "##TITLE= a\n##DATA TYPE= MASS SPECTRUM\n##SYMBOL= X, Y, T\n##UNITS= M/Z, A, SECONDS\n##PAGE= T= 2\n##DATA TABLE= (XY..XY), PEAKS\n51,10; 53,38\n##END="
    )]
    public void A_damaged_record_is_read_or_refused_and_never_crashes(string text) => Mangle(Encoding.UTF8.GetBytes(text));

    [Fact]
    public void A_damaged_chromatogram_is_read_or_refused_and_never_crashes()
    {
        var trace = new Chromatogram(new double[] { 1, 2, 3 }, new double[] { 0, 5, 0 })
        {
            StoredPeaks = [new(2, 1, 3, 5, (1, 0), (3, 0))],
        };
        var bytes = Written(new MassRun([]) { Chromatograms = [trace] }, MassFormat.Andi);
        Assert.Equal(trace.StoredPeaks, Read(bytes).Chromatograms[0].StoredPeaks);
        Mangle(bytes);
    }

    [Theory]
    [InlineData("classic")]
    [InlineData("64-bit-offset")]
    public async Task What_the_netCDF_library_writes_is_read(string kind)
    {
        using var scratch = new Scratch();
        var cdl = scratch.Write(
            "run.cdl",
            """
            netcdf run { dimensions: scan_number = 2; point_number = UNLIMITED;
            variables: double scan_acquisition_time(scan_number); int scan_index(scan_number); int point_count(scan_number);
              short mass_values(point_number); mass_values:scale_factor = 0.05; float time_values(point_number);
              short intensity_values(point_number); intensity_values:add_offset = 100.;
            data: scan_acquisition_time = 1, 2; scan_index = 0, 2; point_count = 1, 1; mass_values = 560, 1, 1380; intensity_values = 5, 16, -7; }
            """
        );
        using var ncgen = new ChildProcess(Needs.Program("ncgen"), ["-k", kind, "-o", scratch["run.cdf"], cdl]);
        await ncgen.Exited();
        Assert.Equal([(1, 28, 105), (2, 69, 93)], Points(MassSpectrumFiles.Read(InputFile.Load(scratch["run.cdf"]))));
    }

    [Fact]
    public async Task Ncdump_reads_our_netCDF()
    {
        using var scratch = new Scratch();
        MassSpectrumFiles.Save(scratch["run.cdf"], Sample);
        using var ncdump = new ChildProcess(Needs.Program("ncdump"), [scratch["run.cdf"]]);
        Assert.Equal(0, (await ncdump.Exited()).ExitCode);
        Assert.Superset(
            new HashSet<string>
            {
                "mass_values = 28, 69.125, 131.1, 219 ;",
                "intensity_values = 0, 1000, 0.1, 550 ;",
                "scan_index = 0, 3, 3 ;",
                "scan_acquisition_time = 12.5, 13, 11 ;",
                "instrument_name =",
            },
            ncdump.Lines.Select(line => line.Trim()).ToHashSet()
        );
    }

    [Theory]
    [InlineData("mzML1.1.0.xsd")]
    [InlineData("mzML1.1.1.xsd")]
    public void Our_mzML_validates_against_the_schema(string schema)
    {
        var settings = new System.Xml.XmlReaderSettings { ValidationType = System.Xml.ValidationType.Schema };
        settings.ValidationFlags |= System.Xml.Schema.XmlSchemaValidationFlags.ReportValidationWarnings;
        settings.ValidationEventHandler += (_, problem) => Assert.Fail(problem.Message);
        using var xsd = System.Xml.XmlReader.Create(new StringReader(InputFile.Load(MassData.Real($"mzml-psi/{schema}")).Text));
        settings.Schemas.Add(null, xsd);
        string[] files =
        [
            "mzml-psi/tiny.pwiz.1.1.mzML",
            "andi-agilent/agilent-gcms-tic.cdf",
            "massbank-ccby/MSBNK-MSSJ-MSJ01042.txt",
            "andi-roundrobin/EXTREL/CENTSCNH.CDF",
        ];
        foreach (var run in files.Select(file => MassSpectrumFiles.Read(InputFile.Load(MassData.Real(file)))).Append(Sample))
        {
            using var reader = System.Xml.XmlReader.Create(new MemoryStream(Written(run, MassFormat.Mzml)), settings);
            Assert.Equal(
                run.Scans.Count,
                System.Xml.Linq.XDocument.Load(reader).Descendants().Count(element => element.Name.LocalName == "spectrum")
            );
        }
    }

    [Fact]
    public void A_mass_calibration_reads_back_and_a_newer_format_is_refused()
    {
        var text = MassAxisFile.ToText(new([300.25, -280, 1e-7], -3.2, 2.9));
        var axis = MassAxisFile.Read(new InputFile("axis.toml", Encoding.UTF8.GetBytes(text)));
        Assert.Equal([300.25, -280, 1e-7, -3.2, 2.9], [.. axis.Coefficients, axis.Centre, axis.HalfRange]);
        Assert.Throws<InputException>(() =>
            MassAxisFile.Read(new InputFile("axis.toml", Encoding.UTF8.GetBytes(text.Replace("format = 1", "format = 2"))))
        );
    }

    [Fact]
    public void An_mzML_file_keeps_what_each_scan_visited()
    {
        ScanEvent[] events = [new([new(35, 300)]), ScanEvent.Listing([28, 69]), new([new(35, 300)], IsNegative: true)];
        var run = new MassRun([.. events.Select((each, i) => Sample.Scans[0] with { Time = i, Event = each })]);
        Assert.Equal(events, Read(Written(run, MassFormat.Mzml)).Scans.Select(scan => scan.Event));
    }

    [Fact]
    public void An_empty_cell_under_a_mass_is_a_mass_that_was_not_visited()
    {
        var scans = Read("time_s,28,32,44\n0,5,,1\n1,5,0,1\n").Scans;
        Assert.Equal([(2, false), (3, true)], scans.Select(scan => (scan.Count, scan.Event.Visits(32))));
    }

    private static void Mangle(byte[] whole)
    {
        var (random, refused) = (new Random(7), 0);
        for (var trial = 0; trial < 1200; trial++)
        {
            var bytes = trial % 4 == 0 ? whole[..random.Next(whole.Length)] : [.. whole];
            for (var changes = trial % 4; changes > 0; changes--)
            {
                bytes[random.Next(bytes.Length)] = random.Next(4) switch
                {
                    0 => 0xFF,
                    1 => 0,
                    2 => whole[random.Next(whole.Length)],
                    _ => (byte)random.Next(256),
                };
            }

            try
            {
                Assert.All(Read(bytes).Scans, scan => Assert.True(double.IsFinite(scan.Total + scan.Time.GetValueOrDefault())));
            }
            catch (InputException error)
            {
                Assert.StartsWith("run.cdf", error.Message);
                refused++;
            }
        }

        Assert.InRange(refused, 1, 1199);
    }

    private static IEnumerable<(double, double, double)> Points(MassRun run) =>
        run.Scans.SelectMany(scan =>
            scan.Masses.ToArray().Zip(scan.Intensities.ToArray(), (mass, intensity) => (scan.Time!.Value, mass, intensity))
        );

    private static byte[] Written(MassRun run, MassFormat format)
    {
        using var stream = new MemoryStream();
        MassSpectrumFiles.Write(stream, run, format);
        return stream.ToArray();
    }

    private static MassRun Read(string text) => Read(Encoding.UTF8.GetBytes(text));

    private static MassRun Read(byte[] bytes) => MassSpectrumFiles.Read(new InputFile("run.cdf", bytes));
}
