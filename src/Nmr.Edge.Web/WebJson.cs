using System.Text.Json;
using System.Text.Json.Serialization;
using Nmr.Edge.Analysis.ProcessControl;
using Nmr.Edge.Station.History;
using Nmr.Edge.Station.Remote;

namespace Nmr.Edge.Web;

internal sealed record Problem(string Error);

internal sealed record SignIn(string? Name, string? Password);

internal sealed record HealthAnswer(string Status, string State, int Alarms);

/// <param name="Alive">Whether the measuring cycle comes round.</param>
/// <param name="BrokerLinked">Null with MQTT off.</param>
/// <param name="Counts">Of each verdict, since the service started.</param>
/// <param name="Commands">Empty while commands over HTTP are off.</param>
/// <param name="RunScans">Of the GC/MS run that is under way, or 0.</param>
internal sealed record StateAnswer(
    JsonElement Status,
    JsonElement Telemetry,
    JsonElement? Latest,
    bool Alive,
    bool? BrokerLinked,
    Dictionary<string, long> Counts,
    UserAnswer User,
    IReadOnlyList<string> Commands,
    bool HasCheck,
    int RunScans
);

/// <param name="Name">Null where there are no users.</param>
internal sealed record UserAnswer(string? Name, string Role);

internal sealed record MethodsAnswer(IReadOnlyList<string> Methods, IReadOnlyList<CalibrationAnswer> Calibrations);

internal sealed record CalibrationAnswer(string Name, int Version, bool Active, string? Measured, int Standards, double? R2);

internal sealed record CommandsAnswer(IReadOnlyList<CommandRecord> Commands);

/// <param name="Results">As the journal has them, so that the fields of a newer release pass through.</param>
/// <param name="NextToSeq">The <c>to_seq</c> of the next page, or null on the last.</param>
internal sealed record ResultsAnswer(IReadOnlyList<JsonElement> Results, long? NextToSeq);

/// <param name="Plots">What each plot of the signal shows.</param>
internal sealed record DetailsAnswer(
    IReadOnlyDictionary<string, Specification> Limits,
    string? MethodText,
    bool HasSignal,
    IReadOnlyList<string> Plots
);

/// <param name="Rules">What each rule means, by its name.</param>
internal sealed record TrendAnswer(Trend Trend, IReadOnlyDictionary<string, string> Rules);

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower)]
[JsonSerializable(typeof(Problem))]
[JsonSerializable(typeof(SignIn))]
[JsonSerializable(typeof(HealthAnswer))]
[JsonSerializable(typeof(StateAnswer))]
[JsonSerializable(typeof(MethodsAnswer))]
[JsonSerializable(typeof(CommandsAnswer))]
[JsonSerializable(typeof(ResultsAnswer))]
[JsonSerializable(typeof(DetailsAnswer))]
[JsonSerializable(typeof(TrendAnswer))]
internal sealed partial class WebJson : JsonSerializerContext;
