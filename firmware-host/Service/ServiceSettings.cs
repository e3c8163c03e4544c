using System.CommandLine;
using System.Net;
using Nmr.Edge.Cli.Engineer;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Formats;
using Nmr.Edge.Host.Instruments;
using Nmr.Edge.Messaging;
using Nmr.Edge.Station.Inbox;
using Nmr.Edge.Station.Methods;
using Nmr.Edge.Station.Quality;
using Nmr.Edge.Station.Samplers;

namespace Nmr.Edge.Host.Service;

/// <summary>Everything that the service was told, checked before anything starts.</summary>
internal sealed class ServiceSettings
{
    private const int HttpPort = 8080;

    private static readonly Setting InstrumentSetting = new(
        "instrument",
        "ID",
        "This instrument's name in topics and results. Default: the host name."
    );
    private static readonly Setting InboxSetting = new(
        "inbox",
        "DIR",
        "Analyse the files that another instrument saves there, in place of acquiring."
    );
    private static readonly Setting InboxSettle = new(
        "inbox-settle",
        "DURATION",
        "How long a file must stay unchanged to count as complete. Default: 3s."
    );
    private static readonly Setting MqttListen = new(
        "mqtt-listen",
        "ADDRESS:PORT|off",
        "The embedded broker. Default: 127.0.0.1:1883, or off with --broker."
    );
    private static readonly Setting BrokerSetting = new("broker", "mqtt[s]://HOST:PORT", "Publish to an outside broker.");
    private static readonly Setting HttpSetting = new(
        "http",
        "ADDRESS:PORT|off",
        "The web page, API, /healthz and /metrics. Default: 127.0.0.1:8080."
    );
    private static readonly Setting Telemetry = new("telemetry-every", "DURATION", "How often telemetry is published. Default: 5s.");
    private static readonly Setting SamplesSetting = new("samples", "N", "Stop after N new results, once the broker has them.");

    /// <param name="configuration">Stands in for the file that the flags name.</param>
    public ServiceSettings(IReadOnlyList<ServicePart> parts, ParseResult flags, InputFile? configuration = null)
    {
        var values = InstallationOf(parts).ValuesOf(flags, configuration);
        Json = flags.GetValue(Commands.Json);
        DataFolder = Installation.DataFolderOf(values);
        Instrument = Installation.InstrumentOf(values, InstrumentSetting) ?? HostName();
        Samples = values.Count(SamplesSetting, least: 0);
        Inbox = ReadInbox(values);

        Method = Installation.MethodOf(values) ?? (Inbox is null ? Installation.LineMethod : "relaxation");

        Access = new AccessSettings(values);
        Broker = BrokerSettings.Read(values, BrokerSetting);
        Listen = Access.Listener(values, MqttListen, Broker is null ? new IPEndPoint(IPAddress.Loopback, BrokerAddress.DefaultPort) : null);
        Http = Access.Listener(values, HttpSetting, new IPEndPoint(IPAddress.Loopback, HttpPort));
        AsksForHttp = values.Text(HttpSetting) is not null;
        TelemetryEvery = TimeSpan.FromSeconds(values.Seconds(Telemetry, "5s") ?? 5);
        Quality = QualityPlan.Read(values.Configuration?.Root);
        Hardware = new HardwareSettings(values);
        Parts = [.. parts.Select(part => part.Read(values))];
    }

    public static Installation InstallationOf(IReadOnlyList<ServicePart> parts) =>
        new(() =>
            [
                .. All(parts).Where(setting => setting != Installation.Config).Select(setting => setting.Key),
                .. HardwareSettings.Sections,
                AccessSettings.UsersSection,
                .. parts.SelectMany(part => part.Sections),
            ]
        );

    public static Setting[] All(IReadOnlyList<ServicePart> parts) =>
        [
            Installation.Method,
            Installation.Data,
            Installation.Config,
            InstrumentSetting,
            SamplesSetting,
            MqttListen,
            BrokerSetting,
            .. BrokerSettings.All,
            Telemetry,
            HttpSetting,
            .. AccessSettings.All,
            .. parts.SelectMany(part => part.Settings),
            .. HardwareSettings.All,
            InboxSetting,
            InboxSettle,
            .. ReadSettings.All,
        ];

    public bool Json { get; }

    public string Method { get; }

    public string DataFolder { get; }

    public string Instrument { get; }

    public int? Samples { get; }

    public InboxOptions? Inbox { get; }

    /// <summary>The embedded broker's address, or null if it is off.</summary>
    public IPEndPoint? Listen { get; }

    public BrokerAddress? Broker { get; }

    /// <summary>The web page's address, or null if it is off.</summary>
    public IPEndPoint? Http { get; }

    /// <summary>False if that address is only the default.</summary>
    public bool AsksForHttp { get; }

    public AccessSettings Access { get; }

    public TimeSpan TelemetryEvery { get; }

    public QualityPlan Quality { get; }

    public HardwareSettings Hardware { get; }

    public IReadOnlyList<PartOpener> Parts { get; }

    public ServicePlan Plan => new(Method, DataFolder, Broker, Listen, RigFor);

    /// <summary>An inbox takes the place of the instrument.</summary>
    public Rig RigFor(Method? method) =>
        Inbox is { } inbox
            ? new Rig(
                new InboxSetup(Hardware.Shared, inbox),
                new(SamplerSettings.Feeder),
                new Bench(),
                () => throw new NotSupportedException(),
                () => []
            )
            : Hardware.RigFor(method);

    private static string HostName() => Topics.IsInstrumentName(Environment.MachineName) ? Environment.MachineName : "instrument";

    private InboxOptions? ReadInbox(SettingValues values)
    {
        if (values.Path(InboxSetting) is not { } folder)
        {
            return null;
        }

        SamplerOptions.Refuse(values, "cannot go with --inbox, where the files are the samples.");
        if (!Directory.Exists(folder))
        {
            throw values.Wrong(InboxSetting, $"names {folder}, which is not a folder.");
        }

        // The inbox does not look into hidden folders, so a data folder under one, as the default is, does no harm.
        var route = Path.GetRelativePath(folder, DataFolder);
        var outOfSight = Path.IsPathRooted(route) || route.Split(Path.DirectorySeparatorChar).Any(part => part is ['.', _, ..]);
        if (!outOfSight)
        {
            throw values.Wrong(
                InboxSetting,
                "holds the data folder, whose journal would be taken for measurements. Choose another with --data."
            );
        }

        var inbox = new InboxOptions { Folder = folder, Reading = ReadSettings.From(values) };
        return values.Seconds(InboxSettle, "3s") is { } seconds ? inbox with { Settle = TimeSpan.FromSeconds(seconds) } : inbox;
    }
}
