using System.Text.Json.Serialization;

namespace Nmr.Edge.Station.Remote;

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower, RespectNullableAnnotations = true)]
[JsonSerializable(typeof(Reply))]
[JsonSerializable(typeof(Status))]
[JsonSerializable(typeof(Telemetry))]
internal sealed partial class RemoteJson : JsonSerializerContext;
