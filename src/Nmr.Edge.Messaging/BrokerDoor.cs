using System.Net;
using System.Security.Cryptography;
using MQTTnet.Protocol;
using MQTTnet.Server;
using Nmr.Edge.Station.Remote;

namespace Nmr.Edge.Messaging;

/// <summary>The embedded broker's access rules. With users, all of them may subscribe, and operators may also send commands.</summary>
internal sealed class BrokerDoor
{
    /// <summary>No user can have this name.</summary>
    public const string ServiceUser = "nmr-edge/service";

    private const string UserKey = "user";

    private readonly Accounts? _accounts;
    private readonly Account _service;

    /// <param name="accounts">Null lets anyone do anything.</param>
    public BrokerDoor(Accounts? accounts) => (_accounts, _service) = (accounts, new Account(ServiceUser, Role.Operator, ServicePassword));

    /// <summary>New at each start, and known only inside this process.</summary>
    public string ServicePassword { get; } = RandomNumberGenerator.GetHexString(32);

    public Task AdmitAsync(ValidatingConnectionEventArgs client)
    {
        if (_accounts is null)
        {
            return Task.CompletedTask;
        }

        var user =
            client.UserName == ServiceUser && _service.HasPassword(client.Password ?? "")
                ? _service
                : _accounts.SignIn(client.UserName, client.Password, (client.RemoteEndPoint as IPEndPoint)?.Address);
        if (user is null)
        {
            client.ReasonCode = MqttConnectReasonCode.NotAuthorized;
        }
        else if (user != _service && Topics.IsServiceClient(client.ClientId))
        {
            // It would throw the service off its own broker.
            client.ReasonCode = MqttConnectReasonCode.ClientIdentifierNotValid;
        }
        else
        {
            client.SessionItems[UserKey] = user;
        }

        return Task.CompletedTask;
    }

    /// <summary>Also moves a command to the topic that names its true sender, or none.</summary>
    public Task ScreenAsync(InterceptingPublishEventArgs publish)
    {
        var (message, user) = (publish.ApplicationMessage, publish.SessionItems?[UserKey] as Account);
        var commands = Topics.CommandTopicOf(message.Topic);
        if (
            user is not null
            && user != _service
            && (user.Role != Role.Operator || (commands is null && !Topics.IsNodeCommand(message.Topic)))
        )
        {
            (publish.ProcessPublish, publish.Response.ReasonCode) = (false, MqttPubAckReasonCode.NotAuthorized);
        }
        else if (commands is not null)
        {
            message.Topic = user is null ? commands : $"{commands}/{user.Name}";
        }

        return Task.CompletedTask;
    }
}
